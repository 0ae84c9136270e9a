import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { sampleBase, sampleFeed, sampleSitemap } from './sample-lists'
import { SAMPLE_DAY, SAMPLE_PAGES, SAMPLE_ROBOTS, type SamplePage } from './sample-pages'

export interface SampleSite {
  url: string
  close(): void
}

/** Serves the bundled sample site on a free loopback port. */
export async function startSampleSite(): Promise<SampleSite> {
  const server = createServer((request, response) => {
    const base = sampleBase(request.headers['x-forwarded-proto'], request.headers['x-forwarded-host'])
    const { status, type, body } = answerFor(request.url?.split('?', 1)[0] ?? '/', base)
    response.writeHead(status, { 'content-type': `${type}; charset=utf-8`, 'content-length': Buffer.byteLength(body) })
    response.end(body)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  }
}

function answerFor(path: string, base: string): { status: number; type: string; body: string } {
  if (path === '/robots.txt') return { status: 200, type: 'text/plain', body: SAMPLE_ROBOTS }
  if (path === '/sitemap.xml') return { status: 200, type: 'application/xml', body: sampleSitemap(base) }
  if (path === '/feed.xml') return { status: 200, type: 'application/rss+xml', body: sampleFeed(base) }

  const article = SAMPLE_PAGES.find((page) => page.path === path)
  if (article) return { status: 200, type: 'text/html', body: articlePage(article) }

  const below = SAMPLE_PAGES.filter((page) => page.path.startsWith(path.endsWith('/') ? path : `${path}/`))
  if (below.length > 0) return { status: 200, type: 'text/html', body: layout('Contents', listOf(below)) }
  return { status: 404, type: 'text/html', body: layout('No such page', listOf(SAMPLE_PAGES)) }
}

function articlePage({ path, title, text, more = '' }: SamplePage): string {
  const facts = `<meta name="author" content="Sample desk">
<meta property="article:published_time" content="${SAMPLE_DAY}">
<link rel="canonical" href="${path}">
`
  return layout(title, `<p>${text}</p>${more}`, facts)
}

function listOf(pages: readonly SamplePage[]): string {
  return `<ul>\n${pages.map(({ path, title }) => `<li><a href="${path}">${title}</a></li>\n`).join('')}</ul>`
}

function layout(title: string, content: string, facts = ''): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>${title} | Sample site</title>
${facts}<style>body { font: 1.1rem/1.6 Georgia, serif; max-width: 38rem; margin: 3rem auto; padding: 0 1rem }</style>
<header><a href="/">Sample site</a></header>
<nav><a href="/blog/">Blog</a> · <a href="/docs/">Docs</a> · <a href="/research/">Research</a></nav>
<main>
<h1>${title}</h1>
${content}
</main>
<footer><small>This is sample content that ships with Wayleave.</small></footer>
</html>
`
}

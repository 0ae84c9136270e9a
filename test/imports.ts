import { once } from 'node:events'
import { createServer, type IncomingMessage, type OutgoingHttpHeaders, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { Readable } from 'node:stream'
import { afterAll, beforeAll, onTestFinished } from 'vitest'
import { getImport, listImportRows } from '@/lib/catalog/imports/imports'
import { putImportSettings } from '@/lib/catalog/imports/pace'
import { runImports } from '@/lib/catalog/imports/pass'
import { createSource, getSource, runSource } from '@/lib/catalog/imports/sources'
import { createUpload, putImportPart, uploadFile } from '@/lib/catalog/imports/uploads'
import { putSite } from '@/lib/licensing/sites'
import type { Context } from '@/lib/platform/context'
import { borrowDataStore } from './data-store'
import { createTestServices, type TestOverrides, type TestServices } from './services'

/** An upload with one part and a paused source, by the nouns of their routes. */
export async function furnishWithImports(context: Context, slug: string) {
  const upload = await createUpload(context, slug, {})
  await putImportPart(context, upload.id, '1', Buffer.from('url,title\n/blog/a,A\n'))
  const source = await createSource(context, slug, { url: '/feed.xml', paused: true })
  return { imports: upload.id, 'import-sources': source.id }
}

export const page = (title: string, text: string, head = '') =>
  `<!doctype html><html lang="en"><title>${title}</title>${head}<nav>Menu</nav><main><h1>${title}</h1><p>${text}</p></main>`

const OLD_HOST = 'http://old.example'
const whole = (url: string) => (url.startsWith('/') ? OLD_HOST + url : url)

/** Each is a URL or a path, and after a space any lastmod. */
export function sitemap(...pages: string[]) {
  const urls = pages
    .map((one) => one.split(' '))
    .map(([url = '', at]) => `<url><loc>${whole(url)}</loc>${at ? `<lastmod>${at}</lastmod>` : ''}</url>`)
  return `<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">\n${urls.join('\n')}</urlset>`
}

export const sitemapIndex = (...urls: string[]) =>
  `<sitemapindex xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">${urls.map((url) => `<sitemap><loc>${whole(url)}</loc></sitemap>`).join('\n')}</sitemapindex>`

export const feed = (...items: string[]) =>
  `<rss version="2.0" xmlns:content="http://purl.org/rss/1.0/modules/content/"><channel><title>Sample</title>\n${items.join('\n')}</channel></rss>`

export const item = (path: string, title: string, more = `<content:encoded>All about ${title}.</content:encoded>`) =>
  `<item><link>${whole(path)}</link><title>${title}</title><pubDate>Tue, 01 Jan 2030 10:00:00 GMT</pubDate>${more}</item>`

type Handler = (request: IncomingMessage, response: ServerResponse) => unknown
type Route = string | Buffer | [status: number, headers?: OutgoingHttpHeaders, body?: string] | Handler

/** A server on loopback for one test. What `routes` lacks is `otherwise`. */
export async function serve(routes: Record<string, Route> = {}, otherwise: Route = [404]) {
  const seen: IncomingMessage[] = []
  const server = createServer((request, response) => {
    seen.push(request)
    const route = routes[request.url!] ?? otherwise
    if (typeof route === 'function') return void route(request, response)
    const [status, headers, body] = Array.isArray(route) ? route : [200, { 'content-type': 'text/html' }, route]
    response.writeHead(status, headers).end(body)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  /** The paths that it was asked for since the last call. */
  const asked = () => seen.splice(0).map((request) => request.url)
  return { url, routes, seen, asked }
}

/** For the file that calls it: one database with a stopped clock, a worker that the test runs, and a site for each test. */
export function useImports(overrides: TestOverrides = {}) {
  const stopping = new AbortController()
  let sitesMade = 0
  const bench = {
    services: {} as TestServices,
    work: (context: Context = bench.services.system) => runImports(context, stopping.signal),
    newSite,
  }
  beforeAll(async () => {
    bench.services = await createTestServices(overrides, borrowDataStore)
    bench.services.clock.set('2030-01-31T12:00:00Z')
  })
  afterAll(async () => {
    stopping.abort()
    await bench.services.close()
  })

  async function newSite(origin = 'sample', fields: object = {}) {
    const { system, db } = bench.services
    const slug = `site-${++sitesMade}`
    const url = `https://${slug}.example`
    const { id } = await putSite(system, slug, {
      name: slug,
      hosts: [`${slug}.example`],
      origin,
      mode: 'enforce',
      public_url: url,
      ...fields,
    })
    await putImportSettings(system, slug, { pages_per_minute: 6000 })
    onTestFinished(() => db.site.deleteMany({ where: { id } }).then(() => {}))

    /** An import as it is now, with only the counts above zero, and its rows as lines. */
    async function report(importId: string) {
      const run = await getImport(system, importId)
      const { data } = await listImportRows(system, importId, { limit: 200 })
      const tally = Object.fromEntries(Object.entries(run.counts).filter(([, count]) => count > 0))
      return {
        ...run,
        tally,
        rows: data.map((row) => `${row.outcome} ${URL.parse(row.url ?? '')?.pathname ?? row.place}: ${row.cause}`),
      }
    }
    const finish = (importId: string) => bench.work().then(() => report(importId))
    const send = async (file: string | Buffer) =>
      (await uploadFile(system, slug, Readable.from([Buffer.from(file)]))).id

    return {
      id,
      slug,
      url,
      report,
      finish,
      send,
      upload: async (file: string | Buffer) => finish(await send(file)),
      async source(sourceUrl: string | null, more: object = {}) {
        const source = await createSource(system, slug, { url: sourceUrl, ...more })
        const first = await finish(source.last_import!.id)
        const run = async (input: object = {}) => finish((await runSource(system, source.id, input)).id)
        return { id: source.id, first, run, read: () => getSource(system, source.id) }
      },
      /** Those that stand, by their paths. */
      async posts() {
        const posts = await db.post.findMany({
          where: { siteId: id, removedAt: null },
          include: { body: true },
          orderBy: { path: 'asc' },
        })
        return Object.fromEntries(posts.map((post) => [post.path + post.query, { ...post, ...post.body }]))
      },
    }
  }
  return bench
}

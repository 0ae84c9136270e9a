import { SAMPLE_DAY, SAMPLE_PAGES } from './sample-pages'

/** The site's public address, as the gateway tells it. Both formats want whole URLs. */
export function sampleBase(protocol: unknown, host: unknown): string {
  const isPlain = typeof host === 'string' && /^[\w.:[\]-]+$/.test(host)
  return `${protocol === 'https' ? 'https' : 'http'}://${isPlain ? host : 'localhost'}`
}

export function sampleSitemap(base: string): string {
  const urls = SAMPLE_PAGES.map(({ path }) => `<url><loc>${base}${path}</loc><lastmod>${SAMPLE_DAY}</lastmod></url>\n`)
  return `<?xml version="1.0" encoding="UTF-8"?>
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
${urls.join('')}</urlset>
`
}

/** Only each page's first words, as a site that sells its pages would give. */
export function sampleFeed(base: string): string {
  const items = SAMPLE_PAGES.map(
    ({ path, title, text }) => `<item>
<title>${title}</title>
<link>${base}${path}</link>
<category>${sectionOf(path)}</category>
<pubDate>${new Date(SAMPLE_DAY).toUTCString()}</pubDate>
<description>${text.split(/[.,]/, 1)[0]}…</description>
</item>
`,
  )
  return `<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0"><channel>
<title>Sample site</title>
<link>${base}/</link>
<description>Sample content that ships with Wayleave.</description>
<language>en</language>
${items.join('')}</channel></rss>
`
}

function sectionOf(path: string): string {
  const name = path.split('/')[1] ?? ''
  return name.charAt(0).toUpperCase() + name.slice(1)
}

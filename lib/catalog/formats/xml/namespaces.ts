/** Feeds misspell these in case, scheme and last slash, so each is known by a part. */
const USUAL_PREFIXES: [RegExp, string][] = [
  [/wordpress\.org\/export\/[\d.]+\/excerpt/, 'excerpt'],
  [/wordpress\.org\/export\//, 'wp'],
  [/w3\.org\/2005\/atom|purl\.org\/atom\/ns/, 'atom'],
  [/w3\.org\/1999\/xhtml/, 'xhtml'],
  [/22-rdf-syntax-ns/, 'rdf'],
  [/purl\.org\/rss\/1\.0\/modules\/content/, 'content'],
  [/purl\.org\/rss\/1\.0\/?$|my\.netscape\.com\/rdf/, ''],
  [/purl\.org\/dc\/elements/, 'dc'],
  [/purl\.org\/dc\/terms/, 'dcterms'],
  [/itunes\.com\/dtds\/podcast/, 'itunes'],
  [/podcastindex/, 'podcast'],
  [/search\.yahoo\.com\/mrss/, 'media'],
  [/feedburner\/ext/, 'feedburner'],
  [/purl\.org\/atom\/app|w3\.org\/2007\/app/, 'app'],
  [/atompub\/tombstones/, 'at'],
  [/sitemap-news/, 'news'],
  [/sitemap-image/, 'image'],
  [/sitemap-video/, 'video'],
  [/schemas\/sitemap\//, ''],
]

/** From the prefixes that a file uses to the usual ones. */
export type Prefixes = ReadonlyMap<string, string>

const MAX_PREFIXES = 200

export function withDeclared(outer: Prefixes, attributes: Map<string, string>): Prefixes {
  let prefixes: Map<string, string> | undefined
  for (const [name, value] of attributes) {
    if (name !== 'xmlns' && !name.startsWith('xmlns:')) continue
    prefixes ??= new Map(outer)
    const [prefix, address] = [name.slice('xmlns:'.length), value.trim().toLowerCase()]
    if (prefixes.size >= MAX_PREFIXES) break
    prefixes.set(prefix, USUAL_PREFIXES.find(([known]) => known.test(address))?.[1] ?? prefix)
  }
  return prefixes ?? outer
}

/** A prefix that was never declared is taken at its word. */
export function splitName(written: string, prefixes: Prefixes): [prefix: string, local: string] {
  const colon = written.indexOf(':')
  const prefix = colon < 0 ? '' : written.slice(0, colon)
  return [prefixes.get(prefix) ?? prefix, written.slice(colon + 1)]
}

/** Headers that speak to shared caches alone, some of which outrank Cache-Control. */
export function isForSharedCaches(name: string): boolean {
  return (
    name.endsWith('-cache-control') ||
    name === 'surrogate-control' ||
    name === 'edge-control' ||
    name === 'x-accel-expires'
  )
}

const DIRECTIVE = /(?:[^,"]|"[^"]*")+/g
const FOR_SHARED_CACHES = /^(?:public|private|s-maxage|proxy-revalidate)\b/i

/** A licensed answer is for its licensee: no cache in between may keep it, or hand it on unmetered. */
export function privateCacheControl(fromOrigin: string | string[] | undefined): string {
  if (fromOrigin === undefined) return 'private'
  const directives = (String(fromOrigin).match(DIRECTIVE) ?? []).map((directive) => directive.trim())
  return ['private', ...directives.filter((directive) => directive && !FOR_SHARED_CACHES.test(directive))].join(', ')
}

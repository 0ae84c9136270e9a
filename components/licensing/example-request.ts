import type { EntitlementView } from '@/lib/licensing/offer'

/** A curl command for a path that the license allows; undefined if no pattern names a place to start. */
export function exampleRequest(
  portalUrl: string,
  key: { secret: string; site: string | null },
  { allowed_paths, sites }: Pick<EntitlementView, 'allowed_paths' | 'sites'>,
): string | undefined {
  const path = allowed_paths.map((pattern) => pattern.replace(/\*+$/, '')).find((start) => !start.includes('*'))
  if (path === undefined) return undefined
  const url = new URL(`${portalUrl}/licensed-content${path || '/'}`)
  const site = key.site ?? sites[0]
  if (site) url.searchParams.set('site', site)
  return `curl -i -H 'X-API-Key: ${key.secret}' '${url.href.replaceAll("'", '%27')}'`
}

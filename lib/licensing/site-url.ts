import type { Config } from '@/lib/platform/config'

/** Where the public finds a site, with no final slash. */
export function siteUrl(
  { public_url, hosts }: { public_url: string | null; hosts: readonly string[] },
  { gatewayPort }: Pick<Config, 'gatewayPort'>,
): string {
  return public_url ?? `http://${hosts[0]}:${gatewayPort}`
}

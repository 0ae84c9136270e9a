import { isLocalOrigin, ORIGIN_SECRET_HEADER } from '@/lib/licensing/origins'
import type { Config } from '@/lib/platform/config'
import { decryptSecret } from '@/lib/platform/secrets'
import { startLocalOrigins } from './local-origins'

export interface SiteOrigin {
  origin: string
  hosts: string[]
  public_url: string | null
  preserve_host: boolean
  /** Still encrypted. */
  origin_secret: string | null
}

export interface OriginWay {
  /** For `outbound.origins`. */
  url: string
  /** As the gateway sends them, so that the origin answers what it answers crawlers. */
  headers: Record<string, string | undefined>
}

/** Runs `work` with the way to a site's origin, from outside the gate. */
export async function withOrigin<Result>(
  config: Pick<Config, 'secretKey' | 'contentDir'>,
  site: SiteOrigin,
  userAgent: string,
  work: (way: OriginWay) => Promise<Result>,
): Promise<Result> {
  const locals = isLocalOrigin(site.origin) ? await startLocalOrigins(config.contentDir) : null
  try {
    const local = locals?.find(site.origin)
    const publicUrl = URL.parse(site.public_url ?? '')
    const host = publicUrl?.host ?? site.hosts[0]
    const headers = {
      'user-agent': userAgent,
      host: site.preserve_host ? host : undefined,
      'x-forwarded-host': host,
      'x-forwarded-proto': publicUrl?.protocol.slice(0, -1),
      [ORIGIN_SECRET_HEADER]: (local ? local.secret : readSecret(config.secretKey, site)) ?? undefined,
    }
    return await work({ url: local?.url ?? site.origin, headers })
  } finally {
    locals?.close()
  }
}

function readSecret(secretKey: string, { origin_secret }: SiteOrigin): string | null {
  try {
    return origin_secret && decryptSecret(secretKey, origin_secret)
  } catch {
    throw new Error('The shared secret was stored under another SECRET_KEY. Set a new one.')
  }
}

import { isIP } from 'node:net'
import type { Problem } from '@/lib/crawlers/signatures/public-key'
import { isLoopback } from '@/lib/platform/addresses'
import type { Config } from '@/lib/platform/config'
import { addressObjection } from '@/lib/platform/outbound'

export const MAX_URL_LENGTH = 1000

const NOT_HTTPS = { problem: 'must be a whole URL that starts with https://.' }

function addressOf(hostname: string): string | null {
  const bare = hostname.replace(/^\[|\]$/g, '')
  return isIP(bare) ? bare : null
}

export function isThisMachine(hostname: string): boolean {
  const address = addressOf(hostname)
  return address === null ? /(?:^|\.)localhost$/.test(hostname) : isLoopback(address)
}

/**
 * A URL that a platform names, in one spelling; or the end of a sentence that says why it will not do.
 * It judges only what is written. What a name resolves to is for `outbound` to judge, as it connects.
 */
export function readPlatformUrl({ outbound }: Pick<Config, 'outbound'>, written: unknown): URL | Problem {
  const url = typeof written === 'string' && /^https?:\/\/[^\s\p{Cc}]+$/iu.test(written) ? URL.parse(written) : null
  if (!url) return NOT_HTTPS
  url.hash = ''
  url.hostname = url.hostname.replace(/\.+$/, '')
  if (url.href.length > MAX_URL_LENGTH) return { problem: `can have at most ${MAX_URL_LENGTH} characters.` }
  if (url.username || url.password) return { problem: 'must have no user name or password.' }
  if (outbound === 'loopback' && isThisMachine(url.hostname)) return url
  if (url.protocol !== 'https:') return NOT_HTTPS
  const address = addressOf(url.hostname)
  const isOutOfBounds = address === null ? isThisMachine(url.hostname) : addressObjection(address, outbound, 'outsider')
  return isOutOfBounds ? { problem: 'must be on a public host.' } : url
}

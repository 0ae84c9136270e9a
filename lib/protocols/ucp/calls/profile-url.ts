import { readPlatformUrl } from '@/lib/commerce/platforms/urls'
import { readDictionary } from '@/lib/crawlers/signatures/message'
import type { Config } from '@/lib/platform/config'
import { ProtocolFault } from '../wire/faults'
import type { Sent } from './sent'

const EXAMPLE = 'UCP-Agent: profile="https://platform.example/.well-known/ucp"'
const IN_META = 'meta["ucp-agent"].profile'

const invalid = (message: string): ProtocolFault => new ProtocolFault('invalid_profile_url', message)

/** The profile that the caller names. Over MCP the header will do as well, but the two may not disagree. */
export function profileUrlOf(config: Config, { request, meta }: Sent): string {
  const named = [meta?.profileUrl ?? undefined, fromHeader(request.headers.get('ucp-agent'))]
  const urls = named.flatMap((written) => (written === undefined ? [] : checked(config, written)))
  const [url, other = url] = urls
  if (url === undefined) throw invalid(`Name your platform's profile ${meta ? `in ${IN_META}` : `as ${EXAMPLE}`}.`)
  if (url !== other) throw invalid(`The UCP-Agent header and ${IN_META} name different profiles.`)
  return url
}

function fromHeader(header: string | null): string | undefined {
  if (header === null) return undefined
  const profile = readDictionary(header)?.get('profile')?.[0]
  if (typeof profile === 'string') return profile
  throw invalid(`UCP-Agent must be an RFC 8941 dictionary with the URL in double quotes, as in ${EXAMPLE}.`)
}

function checked(config: Config, written: unknown): string {
  const url = readPlatformUrl(config, written)
  if ('problem' in url) throw invalid(`The profile's URL ${url.problem}`)
  return url.href
}

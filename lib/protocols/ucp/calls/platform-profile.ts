import { z } from 'zod'
import { readPlatformUrl } from '@/lib/commerce/platforms/urls'
import { downloader } from '@/lib/crawlers/signatures/download'
import { MAX_KEYS } from '@/lib/crawlers/signatures/key-set'
import { isRecord, type Problem } from '@/lib/crawlers/signatures/public-key'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Config } from '@/lib/platform/config'
import type { Services } from '@/lib/platform/context'
import type { Listed } from '../profile/negotiation'
import type { FaultCode } from '../wire/faults'
import { ORDER } from '../wire/names'
import { AUGUST, isVersion, VERSIONS, type Version } from '../wire/versions'
import { type PlatformKey, readPlatformKeys } from './platform-keys'

export const MAX_PROFILE_BYTES = 128 * 1024
/** Each version of a capability counts. With the names' length, this bounds what a stranger's profile takes in memory. */
const MAX_CAPABILITIES = 200
/** Ours are a host and two more labels at most. */
const MAX_NAME_LENGTH = 300
const TERMS = {
  timeoutMs: 5 * SECOND_MS,
  maxBytes: MAX_PROFILE_BYTES,
  headers: { accept: 'application/json', 'user-agent': 'Wayleave (UCP profile)' },
}
const DATE = /^\d{4}-\d\d-\d\d$/

/** What we rely on in a platform's profile. The rest is neither checked nor kept. */
export interface PlatformProfile {
  version: Version
  capabilities: Listed
  webhookUrl: string | null
  keys: PlatformKey[]
  freshForMs: number
}

/** Data and not an error, because Next's bundles share it. */
export interface ProfileProblem extends Problem {
  code: FaultCode
}

const entry = z.object(
  {
    version: z.string('must be a date').regex(DATE, 'must be a date'),
    config: z.unknown().optional(),
  },
  'must be an object',
)
const registry = z
  .record(
    z.string(),
    z.array(entry, 'must be a list of entries'),
    "must map each name to a list. January 2026's list of {name} is no longer UCP",
  )
  .refine(
    (names) => Object.values(names).flat().length <= MAX_CAPABILITIES,
    `can have at most ${MAX_CAPABILITIES} entries`,
  )
const keys = z.array(z.unknown(), 'must be a list of JWKs').max(MAX_KEYS, `can have at most ${MAX_KEYS} keys`)
const document = z.object({
  ucp: z.object({ capabilities: registry.default({}) }),
  keys: keys.nullish(),
  signing_keys: keys.nullish(),
})

const malformed = (why: string): ProfileProblem => ({
  code: 'profile_malformed',
  problem: `Your profile cannot be used. ${why}`,
})

export async function fetchProfile(
  { outbound, config }: Services,
  url: string,
): Promise<PlatformProfile | ProfileProblem> {
  const fetched = await downloader(outbound, TERMS)(url)
  if ('json' in fetched) return readProfile(config, fetched.json, fetched.freshForMs)
  if (fetched.isMalformed) return malformed(fetched.problem)
  return { code: 'profile_unreachable', problem: `Your profile could not be fetched. ${fetched.problem}` }
}

export function readProfile(
  config: Pick<Config, 'outbound'>,
  json: unknown,
  freshForMs: number,
): PlatformProfile | ProfileProblem {
  const version = isRecord(json) && isRecord(json.ucp) ? json.ucp.version : undefined
  if (typeof version !== 'string' || !DATE.test(version)) return malformed(`It needs ucp.version, such as "${AUGUST}".`)
  if (!isVersion(version)) {
    const problem = `Your profile is of UCP ${version}. This business speaks ${VERSIONS.join(' and ')}.`
    return { code: 'version_unsupported', problem }
  }
  const { data, error } = document.safeParse(json)
  if (!data) return malformed(`${error.issues[0]?.path.join('.').slice(0, 200)} ${error.issues[0]?.message}.`)

  const { capabilities } = data.ucp
  const orders = capabilities[ORDER]?.find((one) => one.version === version)?.config
  const written = isRecord(orders) ? (orders.webhook_url ?? null) : null
  const webhook = written === null ? null : readPlatformUrl(config, written)
  if (webhook && 'problem' in webhook) return malformed(`The webhook_url of ${ORDER} ${webhook.problem}`)

  // Never both lists: a key that was taken out of its version's own must stop counting.
  const listedKeys = version === AUGUST ? (data.keys ?? data.signing_keys) : (data.signing_keys ?? data.keys)
  const versions = Object.entries(capabilities)
    .filter(([name, all]) => all.length > 0 && name.length <= MAX_NAME_LENGTH)
    .map(([name, all]) => [name, all.map((one) => ({ version: one.version }))] as const)
  return {
    version,
    capabilities: Object.fromEntries(versions),
    webhookUrl: webhook?.href ?? null,
    keys: readPlatformKeys(listedKeys ?? [], version),
    freshForMs,
  }
}

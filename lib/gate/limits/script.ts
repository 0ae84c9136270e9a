import { createHash } from 'node:crypto'
import { LICENSE_STATE_SECONDS, licenseStateKey } from '@/lib/licensing/revisions'
import type { Redis } from '@/lib/platform/redis'
import type { GateLicense } from '../directory/model'
import type { NodeCount } from './ledger-counts'

// KEYS[1] has the license's revision and bucket. KEYS[2] has one month's count: a field for each process, and their
// sum. A process states its own count outright on every call, so a lost, repeated or late call leaves no lasting error.
const ADMIT = `
local revision, capacity, refillMs = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
local quota, node, held, wanted = tonumber(ARGV[4]), ARGV[5], tonumber(ARGV[6]), tonumber(ARGV[7])

local usage = redis.call('HMGET', KEYS[2], 'used', node)
if not usage[1] and ARGV[8] == '0' then return {} end
local used = tonumber(usage[1] or '0') - tonumber(usage[2] or '0') + held
for i = 9, #ARGV, 3 do
  local old, count = tonumber(redis.call('HGET', KEYS[2], ARGV[i]) or '0'), tonumber(ARGV[i + 1])
  if count > old or (count < old and ARGV[i + 2] == '1') then
    redis.call('HSET', KEYS[2], ARGV[i], ARGV[i + 1])
    used = used + count - old
  end
end

local state = redis.call('HMGET', KEYS[1], 'revision', 'spent', 'at')
local newest = math.max(revision, tonumber(state[1] or '0'))
local time = redis.call('TIME')
local nowMs = tonumber(time[1]) * 1000 + math.floor(tonumber(time[2]) / 1000)
local refilled = math.max(0, nowMs - tonumber(state[3] or '0')) * capacity / refillMs
local spent = math.max(0, math.min(capacity, tonumber(state[2] or '0')) - refilled)

local granted = 0
if newest == revision then granted = math.min(wanted, math.floor(capacity - spent)) end
if quota >= 0 then granted = math.max(0, math.min(granted, quota - used)) end
spent = string.format('%.17g', spent + granted)

local whole = '%.0f'
redis.call('HSET', KEYS[1], 'revision', whole:format(newest), 'spent', spent, 'at', whole:format(nowMs))
redis.call('HSET', KEYS[2], 'used', whole:format(used + granted), node, whole:format(held + granted))
redis.call('EXPIRE', KEYS[1], ${LICENSE_STATE_SECONDS})
redis.call('EXPIRE', KEYS[2], ${LICENSE_STATE_SECONDS})
return {whole:format(newest), whole:format(granted), spent, whole:format(used + granted)}`

const ADMIT_SHA = createHash('sha1').update(ADMIT).digest('hex')

export interface Ask {
  license: GateLicense
  periodStartMs: number
  nodeId: string
  /** The requests this process has admitted in the month and not given back. */
  held: number
  wanted: number
  /** The other processes' counts in the ledger, when they have just been read. */
  ledger: readonly NodeCount[] | null
}

export interface Grant {
  /** The newest revision of the license that Redis has heard of. If it is not the asker's, nothing is granted. */
  revision: number
  granted: number
  /** Tokens missing from the bucket, and requests counted in the month, after this grant. */
  spent: number
  used: number
}

/** The quota that refuses requests, as opposed to one that only starts overage. */
export function hardQuotaOf({ terms: { quota } }: GateLicense): number | null {
  return quota?.on_exceed === 'block' ? quota.requests : null
}

/** Bucket, quota and "is my copy of the license current?" in one atomic call. Null if Redis needs `ledger`. */
export async function askRedis(redis: Redis, ask: Ask): Promise<Grant | null> {
  const { license, ledger } = ask
  const { requests, seconds } = license.terms.rate_limit
  const stateKey = licenseStateKey(license.id)
  const keys = [stateKey, `${stateKey}:${ask.periodStartMs}`]
  const limits = [license.revision, requests, seconds * 1000, hardQuotaOf(license) ?? -1]
  const own = [ask.nodeId, ask.held, ask.wanted, ledger ? 1 : 0]
  const others = (ledger ?? []).flatMap((count) => [count.node_id, count.requests, count.is_final ? 1 : 0])
  const keysAndArguments = [...keys, ...limits, ...own, ...others]
  const answer = await redis.evalsha(ADMIT_SHA, 2, ...keysAndArguments).catch((error: unknown) => {
    if (!String(error).includes('NOSCRIPT')) throw error
    return redis.eval(ADMIT, 2, ...keysAndArguments)
  })
  const [revision, granted, spent, used] = answer as string[]
  if (used === undefined) return null
  return { revision: Number(revision), granted: Number(granted), spent: Number(spent), used: Number(used) }
}

/** For a database that was restored to an earlier state than Redis remembers. */
export async function forgetRevision(redis: Redis, licenseId: string): Promise<void> {
  await redis.hdel(licenseStateKey(licenseId), 'revision')
}

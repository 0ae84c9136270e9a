import { createHash } from 'node:crypto'
import { LICENSE_STATE_SECONDS, licenseStateKey } from '@/lib/licensing/revisions'
import type { Redis } from '@/lib/platform/redis'
import type { Budget, Meter } from '@/lib/pricing/budget'
import type { GateLicense, Standing } from '../directory/model'
import type { Count, NodeCount } from './ledger-counts'

// KEYS[1] has the license's revision and bucket. KEYS[2] has one part's count: a field for each process, and their
// sums. A process states its own count outright on every call, so a lost, repeated or late call leaves no lasting error.
// Further keys are the counts of earlier parts that a spending limit also covers.
const ADMIT = `
local revision, capacity, refillMs = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
local quota, node, wanted, price = tonumber(ARGV[4]), ARGV[5], tonumber(ARGV[7]), tonumber(ARGV[8])
-- What each that is wanted takes besides its price. With none of these, it has been admitted and wants more money.
local step, stepBytes, tokens = tonumber(ARGV[11]), tonumber(ARGV[12]), tonumber(ARGV[13])
local whole, triple = '%.0f', '%.0f %.0f %.0f'
local function read(count)
  local requests, micros, bytes = string.match(count or '0 0 0', '(%S+) (%S+) (%S+)')
  return tonumber(requests), tonumber(micros), tonumber(bytes)
end

local stored = redis.call('HMGET', KEYS[2], 'all', node)
if not stored[1] and ARGV[10] == '' then return {} end
local used, micros, bytes = read(stored[1])
local function replace(old, new)
  local oldRequests, oldMicros, oldBytes = read(old)
  local newRequests, newMicros, newBytes = read(new)
  used, micros, bytes = used + newRequests - oldRequests, micros + newMicros - oldMicros, bytes + newBytes - oldBytes
end

local budget = ARGV[9] ~= '' and cjson.decode(ARGV[9])
local function cost(meter, requests, ownMicros, ownBytes)
  local thousands = meter.included < 0 and 0 or math.ceil(math.max(0, requests - meter.included) / 1000)
  return (ownMicros + thousands * meter.overage + ownBytes * meter.perGb / 1e9) * meter.share
end
local inMonth, uninvoiced = 0, 0
for i = 3, #KEYS do
  local count, meter = redis.call('HGET', KEYS[i], 'all'), budget.earlier[i - 2]
  if not count then return {} end
  inMonth = inMonth + cost(meter, read(count))
  if (budget.earlier[i - 1] or budget.meter).month ~= meter.month then
    uninvoiced, inMonth = uninvoiced + math.max(0, inMonth - meter.spare), 0
  end
end

replace(stored[2], ARGV[6])
for _, other in ipairs(ARGV[10] ~= '' and cjson.decode(ARGV[10]) or {}) do
  local old = redis.call('HGET', KEYS[2], other.node)
  local oldRequests, _, oldBytes = read(old)
  local requests, _, newBytes = read(other.count)
  if other.isFinal or requests > oldRequests or (requests == oldRequests and newBytes > oldBytes) then
    redis.call('HSET', KEYS[2], other.node, other.count)
    replace(old, other.count)
  end
end

local state = redis.call('HMGET', KEYS[1], 'revision', 'spent', 'at')
local newest = math.max(revision, tonumber(state[1] or '0'))
local time = redis.call('TIME')
local nowMs = tonumber(time[1]) * 1000 + math.floor(tonumber(time[2]) / 1000)
local refilled = math.max(0, nowMs - tonumber(state[3] or '0')) * capacity / refillMs
local spent = math.max(0, math.min(capacity, tonumber(state[2] or '0')) - refilled)

local granted, reached = 0, ''
if newest == revision or step + tokens == 0 then granted = wanted end
if tokens > 0 then granted = math.min(granted, math.floor(capacity - spent)) end
if quota >= 0 and step > 0 then granted = math.max(0, math.min(granted, math.floor((quota - used) / step))) end
local function holdTo(name, limit, earlier)
  if not limit then return end
  local before, room = cost(budget.meter, used, micros, bytes), limit - earlier
  while granted > 0 do
    local after = cost(budget.meter, used + granted * step, micros + granted * price, bytes + granted * stepBytes)
    -- Bytes that are priced afterwards need something left. A request that adds nothing always fits.
    local hasRoomForBytes = budget.meter.perGb * budget.meter.share == 0 or before < room - 0.5
    if hasRoomForBytes and (after == before or after < room + 0.5) then return end
    granted, reached = granted - 1, name
  end
end
if budget then
  holdTo('cap_reached', budget.cap, inMonth)
  holdTo('out_of_credit', budget.credit, uninvoiced + inMonth)
end

local counted = granted * step
spent = string.format('%.17g', spent + granted * tokens)
local ownRequests, ownMicros, ownBytes = read(ARGV[6])
redis.call('HSET', KEYS[1], 'revision', whole:format(newest), 'spent', spent, 'at', whole:format(nowMs))
redis.call('HSET', KEYS[2], 'all', triple:format(used + counted, micros + granted * price, bytes + granted * stepBytes),
  node, triple:format(ownRequests + counted, ownMicros + granted * price, ownBytes + granted * stepBytes))
redis.call('EXPIRE', KEYS[1], ${LICENSE_STATE_SECONDS})
redis.call('EXPIRE', KEYS[2], ${LICENSE_STATE_SECONDS})
return {whole:format(newest), whole:format(granted), spent, whole:format(used + counted), reached}`

const ADMIT_SHA = createHash('sha1').update(ADMIT).digest('hex')

export type SpendingLimit = 'cap_reached' | 'out_of_credit'

/** What one asker gets whole or not at all. */
export interface Want extends Count {
  tokens: 0 | 1
}

/** One that only takes a token spends nothing, so no spending limit stands in its way. */
export function budgetFor({ budget }: Standing, { requests, micros }: Want): Budget | null {
  return requests > 0 || micros > 0 ? budget : null
}

export interface Ask {
  license: GateLicense
  standing: Standing
  partStartMs: number
  nodeId: string
  /** What this process has admitted in the part and not given back. */
  held: Count
  wanted: number
  /** Of each that is wanted. */
  want: Want
  /** The other processes' counts in the ledger, when they have just been read. */
  ledger: readonly NodeCount[] | null
}

export interface Grant {
  /** The newest revision of the license that Redis has heard of. If it is not the asker's, nothing is granted. */
  revision: number
  granted: number
  /** Tokens missing from the bucket, and requests counted in the part, after this grant. */
  spent: number
  used: number
  /** The spending limit that made the grant smaller, if one did. */
  reached: SpendingLimit | null
}

/** The quota that refuses requests, as opposed to one that only starts overage. */
export function hardQuotaOf({ part }: Standing): number | null {
  return part.segment.quota?.on_exceed === 'block' ? part.includedRequests : null
}

/**
 * Bucket, quota, cap, credit and "is my copy of the license current?" in one atomic call.
 * Null if Redis needs `ledger`, or the count of an earlier part.
 */
export async function askRedis(redis: Redis, ask: Ask): Promise<Grant | null> {
  const { license, standing, ledger, want } = ask
  const { requests, seconds } = standing.terms.rate_limit
  const budget = ask.wanted > 0 ? budgetFor(standing, want) : null
  const stateKey = licenseStateKey(license.id)
  const starts = [ask.partStartMs, ...(budget?.earlier.map(({ part }) => part.startMs) ?? [])]
  const keys = [stateKey, ...starts.map((startMs) => `${stateKey}:${startMs}`)]
  const limits = [license.revision, requests, seconds * 1000, hardQuotaOf(standing) ?? -1]
  const own = [ask.nodeId, writeCount(ask.held), ask.wanted, want.micros]
  const others = ledger?.map((count) => ({ node: count.node_id, count: writeCount(count), isFinal: count.is_final }))
  const keysAndArguments = [
    ...keys,
    ...limits,
    ...own,
    budget ? writeBudget(budget) : '',
    others ? JSON.stringify(others) : '',
    want.requests,
    want.bytes,
    want.tokens,
  ]
  const answer = await redis.evalsha(ADMIT_SHA, keys.length, ...keysAndArguments).catch((error: unknown) => {
    if (!String(error).includes('NOSCRIPT')) throw error
    return redis.eval(ADMIT, keys.length, ...keysAndArguments)
  })
  const [revision, granted, spent, used, reached] = answer as string[]
  if (used === undefined) return null
  const counts = { revision: Number(revision), granted: Number(granted), spent: Number(spent), used: Number(used) }
  return { ...counts, reached: reached ? (reached as SpendingLimit) : null }
}

function writeCount({ requests, micros, bytes }: Count): string {
  return `${requests} ${micros} ${bytes}`
}

function writeBudget(budget: Budget): string {
  const write = (meter: Meter): object => ({
    included: meter.part.includedRequests ?? -1,
    overage: meter.overageMicros,
    perGb: meter.perGbMicros,
    share: meter.share,
    spare: meter.spareMicros,
    month: meter.part.month,
  })
  // A missing limit is left out, because JSON's null is a true value in Lua.
  const limits = { cap: budget.capMicros ?? undefined, credit: budget.creditMicros ?? undefined }
  return JSON.stringify({ ...limits, meter: write(budget.meter), earlier: budget.earlier.map(write) })
}

/** For a database that was restored to an earlier state than Redis remembers. */
export async function forgetRevision(redis: Redis, licenseId: string): Promise<void> {
  await redis.hdel(licenseStateKey(licenseId), 'revision')
}

import type { Redis } from '@/lib/platform/redis'

/** The Postgres channel on which a change wakes the gates. */
export const REVISION_CHANNEL = 'wayleave_gate'

/** How long a gate may trust its copy of the licenses on Postgres's last word alone. */
export const LEASE_MS = 4000

/** The braces keep one license's keys in one Redis Cluster slot. */
export function licenseStateKey(licenseId: string): string {
  return `wayleave:{${licenseId}}`
}

/** Longer than any bucket takes to refill, and than any month. */
export const LICENSE_STATE_SECONDS = 40 * 24 * 3600

const RAISE_REVISION = `
if tonumber(ARGV[1]) > tonumber(redis.call('HGET', KEYS[1], 'revision') or '0') then
  redis.call('HSET', KEYS[1], 'revision', ARGV[1])
  redis.call('EXPIRE', KEYS[1], ${LICENSE_STATE_SECONDS})
end`

/** Stops a gate that has lost Postgres, but not Redis, from admitting on an older copy of the license. */
export async function announceRevision(redis: Redis, licenseId: string, revision: number): Promise<void> {
  await redis.eval(RAISE_REVISION, 1, licenseStateKey(licenseId), revision)
}

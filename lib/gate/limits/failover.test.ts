import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { Nonces } from '@/lib/crawlers/signatures/nonces'
import { licenseStateKey } from '@/lib/licensing/revisions'
import { createRedis } from '@/lib/platform/redis'
import { requireRedis } from '@/lib/runtime/prepare-stores'
import { parseSettings } from '@/lib/runtime/settings/settings'
import { tally, times } from '@/test/gate/client'
import { type GatewayNode, startNode } from '@/test/gate/node'
import { startOrigin } from '@/test/gate/origin'
import { type Lab, licenseLab, putQuay } from '@/test/gate/publisher'
import { MASTER_NAME, type RedisNode, startRedisCluster, startSentinelGroup } from '@/test/redis-groups'
import { createTestServices, type TestServices, testConfig } from '@/test/services'
import { isMissing } from '@/test/store-program'

function settingsOf(env: Record<string, string | undefined>) {
  const { redisUrl, redisLayout } = parseSettings(env)
  return { redisUrl: redisUrl!, redisLayout }
}

const start = (env: Record<string, string | undefined>) => requireRedis(testConfig(settingsOf(env)))
const burst = async (node: GatewayNode, count: number, lab: Lab) =>
  tally(await times(count, () => node.crawl('/blog/a', lab.auth)))

/** What the master takes from now on, its replica never gets. */
async function cutReplication(replica: RedisNode) {
  await replica.call('CONFIG', 'SET', 'masterauth', 'wrong')
  await replica.call('CLIENT', 'KILL', 'TYPE', 'master')
}

describe.skipIf(isMissing('redis-server'))('Redis in more than one process', () => {
  let group: Awaited<ReturnType<typeof startSentinelGroup>>
  let cluster: Awaited<ReturnType<typeof startRedisCluster>>
  let origin: Awaited<ReturnType<typeof startOrigin>>
  let services: TestServices
  let onCluster: [GatewayNode, GatewayNode]

  // The tests order each failover, so none comes because the machine is busy. The drill waits for real ones.
  beforeAll(async () => {
    ;[group, cluster, origin] = await Promise.all([
      startSentinelGroup({ downAfterMs: 60_000 }),
      startRedisCluster({ downAfterMs: 5000 }),
      startOrigin(),
    ])
    services = await createTestServices({ config: settingsOf(cluster.env) })
    await putQuay(services.system, origin.url)
    onCluster = await Promise.all([startNode(services), startNode(services)])
  })
  afterAll(async () => {
    await Promise.all(onCluster.map((node) => node.stop()))
    origin.close()
    await services.close()
    await Promise.all([group.close(), cluster.close()])
  })

  async function nodeOn(env: Record<string, string>) {
    const node = await startNode(services, settingsOf(env))
    onTestFinished(() => node.stop())
    return node
  }

  /** A process that has seen no nonce yet, so that only Redis can tell it of one. */
  async function newNonces(env: Record<string, string>) {
    const redis = createRedis(settingsOf(env), services.log)
    onTestFinished(() => redis.disconnect())
    await redis.firstAttempt
    const nonces = new Nonces(redis, Date.now)
    const share = { owner: '', everyMs: 0 }
    return (token: string) => nonces.record({ token, purpose: 'GET /', forgetAtMs: Date.now() + 60_000, share })
  }

  test('a start says what is wrong with the settings, and shows no password', async () => {
    const [sentinel, clustered] = [group.env, cluster.env]
    const at = (url: string, { place }: RedisNode) => url.replace(/[^@]+$/, place)
    const wrongPassword = (url: string) => url.replace(/:[^/]+@/, ':hunter2@')
    const sentinelUrl = `redis://:${encodeURIComponent(sentinel.REDIS_SENTINEL_PASSWORD)}@${group.sentinels[0]!.place}`
    await Promise.all([start(sentinel), start(clustered)])
    for (const [env, message] of [
      [{ ...sentinel, REDIS_SENTINEL_PASSWORD: 'hunter2' }, /no sentinel names a master: .*WRONGPASS/],
      [{ ...sentinel, REDIS_SENTINEL_PASSWORD: undefined }, /no sentinel names a master: .*NOAUTH/],
      [{ ...sentinel, REDIS_URL: sentinel.REDIS_URL.replace(MASTER_NAME, 'other') }, /named other .*No such master/],
      [{ ...sentinel, REDIS_URL: wrongPassword(sentinel.REDIS_URL) }, /used \(WRONGPASS/],
      [{ REDIS_URL: sentinelUrl }, /names a sentinel/],
      [{ REDIS_URL: at(sentinel.REDIS_URL, group.servers[1]) }, /it is a replica/],
      [{ REDIS_URL: clustered.REDIS_URL }, /Set REDIS_CLUSTER_NODES/],
      [{ ...clustered, REDIS_URL: wrongPassword(clustered.REDIS_URL) }, /WRONGPASS/],
      [
        { REDIS_URL: at(sentinel.REDIS_URL, group.servers[0]), REDIS_CLUSTER_NODES: group.servers[1].place },
        /cluster support disabled/,
      ],
    ] as const) {
      const refusal = await start(env).then(() => 'It started.', String)
      expect(refusal).toMatch(message)
      expect(refusal).not.toMatch(/hunter2|[\da-f]{24}/)
    }
  })

  test('a master that the sentinels replace is left though it takes writes, and what its heir lacks is rebuilt', async () => {
    const [old, heir] = group.servers
    const [stays, leaves] = [await nodeOn(group.env), await nodeOn(group.env)]
    const lab = await licenseLab(services.system, { quota: { requests: 10, on_exceed: 'block' } })
    const record = await newNonces(group.env)
    expect(await burst(stays, 2, lab)).toEqual({ 200: 2 })

    await cutReplication(heir)
    expect(await burst(leaves, 5, lab)).toEqual({ 200: 5 })
    await lab.billedAfter(7)
    // Or it would state its count to the heir itself.
    leaves.gate.redis.disconnect()
    const usedAtMs = Date.now()
    expect(await record('lost')).toMatchObject({ earlier: null, isShared: true })

    // The last word of the first two is the old master, as if they were cut off from the failover.
    for (const sentinel of group.sentinels.slice(0, 2)) sentinel.stall()
    const moved = new Promise((resolve) => stays.gate.redis.once('ready', resolve))
    const leader = group.sentinels[2]!
    await expect.poll(() => leader.call('SENTINEL', 'FAILOVER', MASTER_NAME).catch(String)).toBe('OK')
    await moved
    expect(await old.call('SET', 'still', 'a master')).toBe('OK')

    expect(await burst(stays, 6, lab)).toEqual({ 200: 3, '429 quota_exceeded': 3 })
    expect(await heir.call('KEYS', `${licenseStateKey(lab.id)}:*`)).toHaveLength(1)
    for (const sentinel of group.sentinels) sentinel.resume()
    const history = await (await newNonces(group.env))('lost')
    expect(history).toMatchObject({ earlier: null, isShared: true })
    expect(history.knownSinceMs).toBeGreaterThan(usedAtMs)
  })

  test('in a cluster, nonces and the buckets of rules spread over the shards and are shared', async () => {
    const [one, other] = [await newNonces(cluster.env), await newNonces(cluster.env)]
    await times(30, (index) => one(`nonce ${index}`))
    expect((await times(30, (index) => other(`nonce ${index}`))).filter(({ earlier }) => earlier)).toHaveLength(30)

    const { ruleLimiter } = onCluster[0].gate
    const waits = await times(60, (index) => ruleLimiter.take('site', 'rule', String(index % 30), 1))
    expect(waits.filter(Boolean)).toHaveLength(30)
    for (const master of cluster.masters) {
      for (const pattern of ['wayleave:rule:*', `wayleave:{nonces?}:${'?'.repeat(22)}`])
        expect(await master.call('KEYS', pattern)).not.toEqual([])
    }
  })

  test('a quota stays exact while its slot moves', async () => {
    const lab = await licenseLab(services.system, { quota: { requests: 20, on_exceed: 'block' } })
    const both = async (count: number) =>
      tally(await times(count, (index) => onCluster[index % 2]!.crawl('/blog/a', lab.auth)))
    expect(await both(4)).toEqual({ 200: 4 })
    // With one key moved, they are told to try again. With both moved, to ask a master that lacks the script.
    const during: Promise<object>[] = []
    const from = await cluster.masterOf(licenseStateKey(lab.id))
    await cluster.moveSlot(licenseStateKey(lab.id), {
      to: cluster.masters.find((master) => master !== from)!,
      keysAtOnce: 1,
      afterEachBatch: async () => (during.push(both(4)) > 1 ? Promise.all(during) : null),
    })
    expect(await Promise.all(during)).toEqual([{ 200: 4 }, { 200: 4 }])
    expect(await both(16)).toEqual({ 200: 8, '429 quota_exceeded': 8 })
  })

  test('a shard that dies holds up no other, and what its replica lacks is rebuilt', async () => {
    const [stays, leaves] = onCluster
    const lab = await licenseLab(services.system, { quota: { requests: 10, on_exceed: 'block' } })
    const key = licenseStateKey(lab.id)
    const master = await cluster.masterOf(key)
    const heir = cluster.replicas[cluster.masters.indexOf(master)]!
    expect(await burst(stays, 2, lab)).toEqual({ 200: 2 })
    await cutReplication(heir)
    expect(await burst(leaves, 5, lab)).toEqual({ 200: 5 })
    await lab.billedAfter(7)
    // Or it would state its count to the heir itself.
    leaves.gate.redis.disconnect()

    await master.kill()
    const { redis } = stays.gate
    await expect.poll(() => redis.isUp(key)).toBe(false)
    await expect(redis.get(key)).rejects.toThrow()
    const keys = Array.from({ length: 30 }, (_, index) => `key ${index}`)
    const served = await Promise.all(keys.map((other) => redis.set(other, '').then(Boolean, () => false)))
    expect(served).toEqual(keys.map((other) => redis.isUp(other)))
    expect(new Set(served).size).toBe(2)

    await heir.call('CLUSTER', 'FAILOVER', 'TAKEOVER')
    await expect.poll(() => redis.isUp()).toBe(true)
    expect(await burst(stays, 6, lab)).toEqual({ 200: 3, '429 quota_exceeded': 3 })
  })
})

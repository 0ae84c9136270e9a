import { afterAll, afterEach, describe, expect, onTestFinished, test } from 'vitest'
import { createKey } from '@/lib/licensing/key-changes'
import { putOverrides } from '@/lib/licensing/license-grants'
import { DAY_MS } from '@/lib/platform/clock'
import { tally, times } from '@/test/gate/client'
import { startNode } from '@/test/gate/node'
import { startOrigin } from '@/test/gate/origin'
import { type Lab, licenseLab, putQuay } from '@/test/gate/publisher'
import { readReply } from '@/test/http'
import { createTestServices } from '@/test/services'
import { REDIS_KINDS, startTestRedis } from '@/test/stores'

const hardQuota = (requests: number) => ({ quota: { requests, on_exceed: 'block' } })

describe.each(REDIS_KINDS)('on the %s Redis', async (kind) => {
  const redis = await startTestRedis(kind)
  const services = await createTestServices({ config: { redisUrl: redis.url } })
  const admin = services.system
  const origin = await startOrigin()
  await putQuay(admin, origin.url)
  const nodes = [await startNode(services), await startNode(services), await startNode(services)] as const
  const [first, second] = nodes
  const burst = async (count: number, lab: Lab, path = '/blog/a') =>
    tally(await times(count, (index) => nodes[index % nodes.length]!.crawl(path, lab.auth)))

  afterEach(() => services.clock.set(Date.now()))
  afterAll(async () => {
    await Promise.all(nodes.map((node) => node.stop()))
    origin.close()
    await services.close()
    await redis.close()
  })

  test('three nodes and three keys together get exactly one bucket', async () => {
    const lab = await licenseLab(admin, { rate_limit: { requests: 40, seconds: 86_400 } })
    const keys = [lab.key, await createKey(admin, lab.id, { name: 'b' }), await createKey(admin, lab.id, { name: 'c' })]
    const replies = await times(180, (index) =>
      nodes[index % 3]!.crawl('/blog/a', { 'x-api-key': keys[Math.floor(index / 3) % 3]!.secret }),
    )
    expect(tally(replies)).toEqual({ 200: 40, '429 rate_limited': 140 })
    const remaining = replies
      .filter(({ status }) => status === 200)
      .map(({ headers }) => Number(headers['x-ratelimit-remaining']))
    expect(remaining.toSorted((a, b) => a - b)).toEqual([...Array(40).keys()])
    // One token in 86,400 / 40 seconds.
    expect(Number(replies.find(({ status }) => status === 429)?.headers['retry-after'])).toBeCloseTo(2160, -2)
  })

  test('a bucket refills, and a raised limit counts at once', async () => {
    const lab = await licenseLab(admin, { rate_limit: { requests: 2, seconds: 86_400 } })
    expect(await burst(3, lab)).toEqual({ 200: 2, '429 rate_limited': 1 })
    await putOverrides(admin, lab.id, { rate_limit: { requests: 5, seconds: 86_400 } })
    expect(await burst(6, lab)).toEqual({ 200: 3, '429 rate_limited': 3 })
    await putOverrides(admin, lab.id, { rate_limit: { requests: 5, seconds: 2 } })
    await expect.poll(() => burst(5, lab), { interval: 2100 }).toEqual({ 200: 5 })
  })

  test('three nodes together admit exactly the quota, and a new month starts afresh', async () => {
    const lab = await licenseLab(admin, hardQuota(50))
    expect(await burst(180, lab)).toEqual({ 200: 50, '429 quota_exceeded': 130 })
    expect((await lab.billedAfter(180)).requests).toBe(50)
    const waitSeconds = Number((await first.crawl('/blog/a', lab.auth)).headers['retry-after'])
    services.clock.advance(waitSeconds * 1000 - DAY_MS)
    expect(await burst(3, lab)).toEqual({ '429 quota_exceeded': 3 })
    services.clock.advance(DAY_MS)
    expect(await burst(60, lab)).toEqual({ 200: 50, '429 quota_exceeded': 10 })
  })

  test('a quota with overage refuses nothing, and one made hard later counts what was already used', async () => {
    const lab = await licenseLab(admin, { quota: { requests: 5, on_exceed: 'overage' } })
    expect(await burst(9, lab)).toEqual({ 200: 9 })
    await putOverrides(admin, lab.id, hardQuota(10))
    expect(await burst(9, lab)).toEqual({ 200: 1, '429 quota_exceeded': 8 })
  })

  test('a request in flight holds its place in the quota, and frees it for any node if it fails', async () => {
    const lab = await licenseLab(admin, hardQuota(1))
    const held = origin.hold()
    const failing = first.crawl(held.path, lab.auth)
    const response = await held.response
    expect((await second.crawl('/blog/a', lab.auth)).code).toBe('quota_exceeded')
    response.writeHead(500).end()
    expect((await failing).status).toBe(500)
    expect((await second.crawl('/blog/a', lab.auth)).status).toBe(200)
  })

  test('a quota survives a flush of Redis, counting stopped nodes and deliveries in progress', async () => {
    const lab = await licenseLab(admin, hardQuota(10))
    const stopped = await startNode(services)
    await times(3, () => stopped.crawl('/blog/a', lab.auth))
    await stopped.stop()
    await burst(3, lab)
    await lab.billedAfter(6)
    const held = origin.hold()
    const opening = first.open(held.path, { headers: lab.auth })
    const response = await held.response
    onTestFinished(async () => {
      response.end()
      await readReply(await opening)
    })

    await services.redis.flushall()
    await services.redis.script('FLUSH')
    const counted = async () => {
      const [key] = await services.redis.keys(`*${lab.id}}:*`)
      return key && (await services.redis.hget(key, 'all'))?.split(' ')[0]
    }
    await expect.poll(counted).toBe('7')
    expect(await burst(9, lab)).toEqual({ 200: 3, '429 quota_exceeded': 6 })
  })

  test('a quota survives a restart of Redis', async () => {
    const lab = await licenseLab(admin, hardQuota(10))
    await burst(7, lab)
    await lab.billedAfter(7)
    await redis.start()
    const fresh = await startNode(services)
    onTestFinished(() => fresh.stop())
    expect(tally(await times(9, () => fresh.crawl('/blog/a', lab.auth)))).toEqual({ 200: 3, '429 quota_exceeded': 6 })
  })
})

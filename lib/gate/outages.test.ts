import { rmSync, writeFileSync } from 'node:fs'
import path from 'node:path'
import { afterAll, describe, expect, onTestFinished, test } from 'vitest'
import { revokeKey } from '@/lib/licensing/key-changes'
import { resumeLicense, suspendLicense } from '@/lib/licensing/license-status'
import { licenseStateKey } from '@/lib/licensing/revisions'
import { tally, times } from '@/test/gate/client'
import { startNode } from '@/test/gate/node'
import { PAGE, startOrigin } from '@/test/gate/origin'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { linkTo } from '@/test/gate/store-link'
import { createTestServices } from '@/test/services'

const services = await createTestServices()
const admin = services.system
const origin = await startOrigin()
await putQuay(admin, origin.url)

afterAll(async () => {
  origin.close()
  await services.close()
})

/** A gateway whose stores the test can take away. */
async function linkedNode() {
  const [redis, postgres] = await Promise.all([linkTo(services.config.redisUrl), linkTo(services.config.databaseUrl)])
  const settings = { redisUrl: redis.url, databaseUrl: postgres.url }
  const node = await startNode(services, settings)
  onTestFinished(async () => {
    for (const link of [redis, postgres]) link.restore()
    await node.stop()
    for (const link of [redis, postgres]) link.close()
  })
  return { ...node, redis, postgres, settings }
}

describe('a revocation holds on the next request', () => {
  test('on every node, and so does resuming', async () => {
    const nodes = [await linkedNode(), await linkedNode()]
    const lab = await licenseLab(admin)
    const everywhere = async () => tally(await Promise.all(nodes.map((node) => node.crawl('/blog/a', lab.auth))))
    for (let round = 0; round < 5; round += 1) {
      expect(await everywhere()).toEqual({ 200: 2 })
      await suspendLicense(admin, lab.id)
      expect(await everywhere()).toEqual({ '403 license_inactive': 2 })
      await resumeLicense(admin, lab.id)
    }
  })

  test('while Redis is down', async () => {
    const node = await linkedNode()
    const lab = await licenseLab(admin)
    node.redis.cut()
    expect((await node.crawl('/blog/a', lab.auth)).status).toBe(200)
    await revokeKey(admin, lab.key.id)
    expect((await node.crawl('/blog/a', lab.auth)).code).toBe('invalid_key')
  })

  test('on a node that has lost Postgres, or both stores', async () => {
    const [withRedis, alone] = [await linkedNode(), await linkedNode()]
    const [revoked, other] = [await licenseLab(admin), await licenseLab(admin)]
    for (const node of [withRedis, alone]) {
      for (const lab of [revoked, other]) expect((await node.crawl('/blog/a', lab.auth)).status).toBe(200)
      node.postgres.cut()
    }
    alone.redis.cut()
    await revokeKey(admin, revoked.key.id)

    for (const node of [withRedis, alone]) {
      const reply = await node.crawl('/blog/a', revoked.auth)
      expect(reply).toMatchObject({ status: 503, code: 'unavailable', headers: { 'retry-after': '5' } })
      expect((await node.read('/blog/a')).text).toBe(PAGE)
    }
    expect((await withRedis.crawl('/blog/a', other.auth)).status).toBe(200)
    alone.postgres.restore()
    await expect.poll(async () => (await alone.crawl('/blog/a', revoked.auth)).code).toBe('invalid_key')
  })

  test('on such a node too if the portal loses Postgres just after its commit', async () => {
    const node = await linkedNode()
    const lab = await licenseLab(admin)
    node.redis.cut()
    node.postgres.cut()
    const lost = { query: () => Promise.reject(new Error('Connection terminated')) }
    await revokeKey({ ...admin, pool: lost }, lab.key.id)
    expect((await node.crawl('/blog/a', lab.auth)).code).toBe('unavailable')
  })

  test('and a Redis that remembers more than a restored database does locks nobody out', async () => {
    const node = await linkedNode()
    const lab = await licenseLab(admin)
    await services.redis.hset(licenseStateKey(lab.id), 'revision', 1_000_000)
    expect((await node.crawl('/blog/a', lab.auth)).status).toBe(200)
  })
})

describe('without Redis', () => {
  test.each(['cut', 'stall'] as const)(
    '(%s) a process carries on from what it knew, and reports it later',
    async (fault) => {
      const [node, other] = [await linkedNode(), await linkedNode()]
      const bucket = await licenseLab(admin, { rate_limit: { requests: 6, seconds: 3600 } })
      const quota = await licenseLab(admin, { quota: { requests: 6, on_exceed: 'block' } })
      for (const lab of [bucket, quota]) await times(2, () => node.crawl('/blog/a', lab.auth))
      node.redis[fault]()

      expect(tally(await times(9, () => node.crawl('/blog/a', bucket.auth)))).toEqual({ 200: 4, '429 rate_limited': 5 })
      expect(tally(await times(9, () => node.crawl('/blog/a', quota.auth)))).toEqual({
        200: 4,
        '429 quota_exceeded': 5,
      })
      node.redis.restore()
      await quota.billedAfter(11)
      expect((await other.crawl('/blog/a', quota.auth)).code).toBe('quota_exceeded')
    },
  )
})

test('what a node admits while it alone has lost Redis counts on the others', async () => {
  const [cutOff, other] = [await linkedNode(), await linkedNode()]
  const lab = await licenseLab(admin, { quota: { requests: 6, on_exceed: 'block' } })
  await other.crawl('/blog/a', lab.auth)
  cutOff.redis.cut()
  expect(tally(await times(4, () => cutOff.crawl('/blog/a', lab.auth)))).toEqual({ 200: 4 })
  const [counts = ''] = await services.redis.keys(`${licenseStateKey(lab.id)}:*`)
  await expect
    .poll(async () => {
      // A HEAD asks Redis, and gives its place back.
      await other.read('/blog/a', { method: 'HEAD', headers: lab.auth })
      return services.redis.hget(counts, 'all')
    })
    .toMatch(/^5 /)
  expect(tally(await times(3, () => other.crawl('/blog/a', lab.auth)))).toEqual({ 200: 1, '429 quota_exceeded': 2 })
})

describe('without Postgres', () => {
  test('licensed requests are served, and reach the ledger once when it is back', async () => {
    const node = await linkedNode()
    const lab = await licenseLab(admin)
    await node.crawl('/blog/a', lab.auth)
    node.postgres.cut()
    await expect.poll(() => node.gate.follower.isCurrent).toBe(false)
    expect(tally(await times(20, () => node.crawl('/blog/a', lab.auth)))).toEqual({ 200: 20 })
    node.postgres.restore()
    expect(await lab.billedAfter(21)).toEqual({ requests: 21, bytes: 21 * PAGE.length })
  })

  test('a Redis that loses its data hears again of requests that still wait in a journal', async () => {
    const [cutOff, other] = [await linkedNode(), await linkedNode()]
    const lab = await licenseLab(admin, { quota: { requests: 5, on_exceed: 'block' } })
    await other.crawl('/blog/a', lab.auth)
    cutOff.postgres.cut()
    expect(tally(await times(3, () => cutOff.crawl('/blog/a', lab.auth)))).toEqual({ 200: 3 })
    await expect.poll(() => cutOff.gate.follower.isCurrent).toBe(false)

    const [counts = ''] = await services.redis.keys(`${licenseStateKey(lab.id)}:*`)
    await services.redis.del(counts)
    await other.crawl('/blog/a', lab.auth)
    await expect.poll(() => services.redis.hget(counts, 'all')).toMatch(/^5 /)
    expect((await other.crawl('/blog/a', lab.auth)).code).toBe('quota_exceeded')
  })

  test.each(['cut', 'stall'] as const)(
    'or Redis (%s), a gateway starts from its snapshot and people read',
    async (fault) => {
      const first = await linkedNode()
      const lab = await licenseLab(admin)
      await first.stop()
      for (const link of [first.redis, first.postgres]) link[fault]()

      const second = await startNode(services, { ...first.settings, dataDir: first.dataDir })
      onTestFinished(() => second.stop())
      expect((await second.read('/blog/a')).text).toBe(PAGE)
      expect((await second.read('/.wayleave/readyz')).status).toBe(200)
      expect((await second.crawl('/blog/a')).code).toBe('license_required')
      expect((await second.crawl('/blog/a', lab.auth)).code).toBe('unavailable')

      for (const link of [first.redis, first.postgres]) link.restore()
      await expect.poll(async () => (await second.crawl('/blog/a', lab.auth)).status).toBe(200)
    },
  )

  test('and with a damaged snapshot, a gateway says that it is not ready', async () => {
    const first = await linkedNode()
    await first.stop()
    first.postgres.cut()
    writeFileSync(path.join(first.dataDir, 'gate', 'snapshot.json'), '{"format":1,"sit')
    const second = await startNode(services, { ...first.settings, dataDir: first.dataDir })
    onTestFinished(() => second.stop())
    const statuses = ['/.wayleave/healthz', '/.wayleave/readyz', '/'].map(
      async (target) => (await second.read(target)).status,
    )
    expect(await Promise.all(statuses)).toEqual([200, 503, 503])
  })
})

test('while the journal cannot be written nothing billable is delivered, and people read', async () => {
  const node = await linkedNode()
  const lab = await licenseLab(admin, { quota: { requests: 1, on_exceed: 'block' } })
  const journal = path.join(node.dataDir, 'journal')
  rmSync(journal, { recursive: true })
  writeFileSync(journal, 'a file where the folder should be')

  for (let attempt = 0; attempt < 2; attempt += 1)
    expect((await node.crawl('/blog/a', lab.auth)).code).toBe('unavailable')
  expect((await node.read('/blog/a')).text).toBe(PAGE)

  rmSync(journal)
  await expect.poll(() => node.gate.journal.isWritable).toBe(true)
  expect((await node.crawl('/blog/a', lab.auth)).text).toBe(PAGE)
  expect(await lab.billedAfter(1)).toEqual({ requests: 1, bytes: PAGE.length })
})

test('a gateway starts although its journal cannot be written, and people read', async () => {
  const first = await linkedNode()
  const lab = await licenseLab(admin)
  await first.stop()
  const journal = path.join(first.dataDir, 'journal')
  rmSync(journal, { recursive: true })
  writeFileSync(journal, 'a file where the folder should be')

  const second = await startNode(services, { dataDir: first.dataDir })
  onTestFinished(() => second.stop())
  expect((await second.read('/blog/a')).text).toBe(PAGE)
  expect((await second.crawl('/blog/a', lab.auth)).code).toBe('unavailable')
})

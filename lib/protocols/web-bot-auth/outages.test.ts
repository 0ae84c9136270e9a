import { expect, onTestFinished, test } from 'vitest'
import { createBinding } from '@/lib/licensing/signing-keys/changes'
import { startNode } from '@/test/gate/node'
import { startOrigin } from '@/test/gate/origin'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { linkTo } from '@/test/gate/store-link'
import { createTestServices } from '@/test/services'
import { newSigningKey, signRequest } from '@/test/signing'
import { REDIS_KINDS, startTestRedis } from '@/test/stores'

test.each(REDIS_KINDS)('a signature is not billed again when Redis (%s) loses its data or is down', async (kind) => {
  const [origin, redis, key] = await Promise.all([startOrigin(), startTestRedis(kind), newSigningKey()])
  const services = await createTestServices({ config: { redisUrl: redis.url } })
  const link = await linkTo(redis.url)
  await putQuay(services.system, origin.url)
  const [node, other] = await Promise.all([startNode(services), startNode(services, { redisUrl: link.url })])
  onTestFinished(async () => {
    await Promise.all([node.stop(), other.stop()])
    for (const server of [origin, link]) server.close()
    await services.close()
    await redis.close()
  })
  await createBinding(services.system, (await licenseLab(services.system)).id, { jwk: key.jwk })
  const sign = (agoMs = 0) =>
    signRequest(key, 'http://quay.example/blog/a', { createdMs: services.now() - agoMs, lifetimeSeconds: 3600 })

  // It is older than Redis, but Redis is older than the binding.
  const used = await sign(30_000)
  expect((await node.crawl('/blog/a', used)).status).toBe(200)
  await services.redis.flushall()
  const forgotten = await other.crawl('/blog/a', used)
  expect([forgotten.status, forgotten.headers['retry-after']]).toEqual([503, '1'])
  expect(forgotten.message).toContain('Sign the request anew')
  expect((await node.crawl('/blog/a', used)).status).toBe(429)
  // One with no nonce may be repeated at once, but that must not get it past this.
  const bare = await signRequest(key, 'http://quay.example/blog/a', {
    createdMs: services.now() - 30_000,
    params: { nonce: null },
  })
  for (const _ of [1, 2]) expect((await other.crawl('/blog/a', bare)).status).toBe(503)
  expect((await other.crawl('/blog/a', await sign())).status).toBe(200)

  link.cut()
  const fresh = await sign()
  expect((await other.crawl('/blog/a', fresh)).status).toBe(200)
  expect((await other.crawl('/blog/a', fresh)).status).toBe(429)
  expect((await other.crawl('/blog/a', await sign(90_000))).message).toContain('too old to be checked')
})

import { afterAll, expect, test } from 'vitest'
import { Nonces } from '@/lib/crawlers/signatures/nonces'
import { endLicense } from '@/lib/licensing/license-status'
import { createBinding } from '@/lib/licensing/signing-keys/changes'
import { times } from '@/test/gate/client'
import { startNode } from '@/test/gate/node'
import { licenseLab } from '@/test/gate/publisher'
import { createTestServices } from '@/test/services'
import { newSigningKey } from '@/test/signing'
import { spend, type Verified } from './replay'

const services = await createTestServices()
const admin = services.system
const node = await startNode(services)
const DAY_SECONDS = 86_400

afterAll(async () => {
  await node.stop()
  await services.close()
})

async function boundLab(planFields = {}) {
  const [lab, { jwk, thumbprint }] = await Promise.all([licenseLab(admin, planFields), newSigningKey()])
  await createBinding(admin, lab.id, { jwk })
  return { ...lab, thumbprint }
}

test("a lab's nonces take no more of Redis than its license could use, once strangers have used their share", async () => {
  const slow = await boundLab({ rate_limit: { requests: 1, seconds: 1 } })
  const [ended, busy] = [await boundLab(), await boundLab()]
  await endLicense(admin, ended.id, { reason: 'Over.' })

  const nowMs = services.now()
  const createdSeconds = Math.floor(nowMs / 1000)
  let stored = 0
  const redis = new Proxy(services.redis, {
    get: (target, name) => ((stored += Number(name === 'evalsha')), Reflect.get(target, name).bind?.(target)),
  })
  const nonces = new Nonces(redis, () => nowMs)
  async function storedOf({ thumbprint }: { thumbprint: string }, count: number) {
    const bindings = node.gate.directory.keysFor([`jwk ${thumbprint}`])
    const before = stored
    await times(count, (index) => {
      const signature = { nonce: String(index), createdSeconds, expiresSeconds: createdSeconds + DAY_SECONDS }
      const rest = { scope: thumbprint, purpose: 'GET /', bindings, isListed: false, nowMs }
      return spend(nonces, { signature, ...rest } as unknown as Verified)
    })
    return stored - before
  }

  expect(await storedOf({ thumbprint: 'a stranger' }, 700)).toBeLessThan(700)
  expect(await storedOf(ended, 10)).toBe(0)
  expect(await storedOf(slow, 200)).toBe(120)
  expect(await storedOf(busy, 200)).toBe(200)
})

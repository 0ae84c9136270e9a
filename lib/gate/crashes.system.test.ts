import { writeFileSync } from 'node:fs'
import path from 'node:path'
import { generate } from 'selfsigned'
import { afterAll, expect, onTestFinished, test } from 'vitest'
import type { Variables } from '@/lib/runtime/settings/env-file'
import { clientsOf, tally, times } from '@/test/gate/client'
import { PAGE, startOrigin } from '@/test/gate/origin'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { linkTo } from '@/test/gate/store-link'
import { readReply } from '@/test/http'
import { createTestServices } from '@/test/services'
import { startWayleave } from '@/test/wayleave'

const services = await createTestServices()
const admin = services.system
const origin = await startOrigin()
await putQuay(admin, origin.url)

afterAll(async () => {
  origin.close()
  await services.close()
})

async function startGateway(env: Variables) {
  const wayleave = await startWayleave({ role: 'gateway', env: { DATABASE_URL: services.config.databaseUrl, ...env } })
  onTestFinished(() => wayleave.close())
  return wayleave
}

test('a gateway killed with Postgres down loses no event, and gives back what it had only reserved', async () => {
  const postgres = await linkTo(services.config.databaseUrl)
  onTestFinished(() => postgres.close())
  const wayleave = await startGateway({ DATABASE_URL: postgres.url })
  const { crawl, read, open } = clientsOf(wayleave.gatewayPort)
  const lab = await licenseLab(admin, { quota: { requests: 10, on_exceed: 'block' } })
  await crawl('/blog/a', lab.auth)
  postgres.cut()
  expect(tally(await times(5, () => crawl('/blog/a', lab.auth)))).toEqual({ 200: 5 })
  const held = origin.hold()
  const unfinished = open(held.path, { headers: lab.auth })
    .then(readReply)
    .catch(() => 'lost')
  ;(await held.response).write('half')

  await wayleave.kill()
  expect(await unfinished).toBe('lost')
  await wayleave.start()
  expect((await read('/blog/a')).text).toBe(PAGE)
  await wayleave.stop()
  postgres.restore()
  await wayleave.start()

  expect((await lab.billedAfter(6)).requests).toBe(6)
  expect(tally(await times(8, () => crawl('/blog/a', lab.auth)))).toEqual({ 200: 4, '429 quota_exceeded': 4 })
})

test('an HTTPS origin is relayed if its certificate is trusted, and only then', async () => {
  const certify = () =>
    generate([{ name: 'commonName', value: 'localhost' }], {
      keyType: 'ec',
      algorithm: 'sha256',
      extensions: [{ name: 'subjectAltName', altNames: [{ type: 2, value: 'localhost' }] }],
    })
  const [known, unknown] = [await certify(), await certify()]
  const authority = path.join(services.config.dataDir, 'authority.pem')
  writeFileSync(authority, known.cert)
  const { read } = clientsOf((await startGateway({ NODE_EXTRA_CA_CERTS: authority })).gatewayPort)

  for (const [{ cert, private: key }, status] of [
    [known, 200],
    [unknown, 502],
  ] as const) {
    const secure = await startOrigin({ cert, key })
    onTestFinished(() => secure.close())
    await putQuay(admin, secure.url)
    expect((await read('/blog/a')).status).toBe(status)
  }
})

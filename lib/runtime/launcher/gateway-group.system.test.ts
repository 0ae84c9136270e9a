import fs from 'node:fs'
import { join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import { WAYLEAVE } from '@/test/command'
import { clientsOf, tally, times } from '@/test/gate/client'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { readReply } from '@/test/http'
import { createTestServices } from '@/test/services'
import { startSlowOrigin } from '@/test/slow-origin'
import { createWayleave } from '@/test/wayleave'
import { identifyProcess } from '../processes/process-identity.mjs'

const services = await createTestServices()
const origin = await startSlowOrigin()
await putQuay(services.system, origin.url)
const lab = await licenseLab(services.system, { allowed_paths: ['*'] })
const wayleave = await createWayleave({ env: { DATABASE_URL: services.config.databaseUrl } })
const { crawl, open } = clientsOf(wayleave.gatewayPort)
afterAll(() => Promise.all([wayleave.close(), origin.close()]).then(() => services.close()))

const PATIENT = { timeout: 30_000 }
const start = () =>
  wayleave.spawn([...WAYLEAVE, 'start', '--role', 'gateway', '--workers', '2']).waitForOutput(/ is running\./)
const pidOf = (member: number) => wayleave.pidsOf(`gateway ${member}`).at(-1)!
const journals = () => fs.readdirSync(join(wayleave.dataDir, 'journal')).filter((name) => name.startsWith('node_'))

/** The other is frozen meanwhile, so only this one can take a connection. */
async function through<Result>(member: number, ask: () => Promise<Result>) {
  const other = pidOf(3 - member)
  process.kill(other, 'SIGSTOP')
  return ask().finally(() => process.kill(other, 'SIGCONT'))
}

const holdAt = (member: number) => through(member, () => open('/slow', { headers: lab.auth }))

async function expectDrain(signal: NodeJS.Signals) {
  const before = (await lab.usage()).requests
  const held = [await holdAt(1), await holdAt(2)]
  process.kill(wayleave.command.pid, signal)
  await expect.poll(() => crawl('/.wayleave/healthz').catch(String), PATIENT).toMatch(/ECONNREFUSED/)
  for (const response of origin.held.splice(0)) response.end('ended')
  for (const response of held) expect((await readReply(response)).text).toBe('begun, ended')
  await expect.poll(() => [pidOf(1), pidOf(2)].filter(identifyProcess), PATIENT).toEqual([])
  expect([(await lab.usage()).requests, journals()]).toEqual([before + 2, []])
}

test('each process serves on the one port, with a journal of its own', async () => {
  await start()
  for (const member of [1, 2]) expect((await through(member, () => crawl('/', lab.auth))).status).toBe(200)
  expect(journals()).toHaveLength(2)
  expect(wayleave.command.stdout()).toContain('(2 processes)')
})

test('one that is killed takes only its own connections with it, and is started again', async () => {
  const lost = readReply(await holdAt(1)).catch(String)
  const kept = readReply(await holdAt(2))
  process.kill(pidOf(1), 'SIGKILL')
  expect(await lost).toMatch(/aborted/)
  expect(tally(await times(10, () => crawl('/', lab.auth)))).toEqual({ 200: 10 })
  origin.held.splice(0)[1]?.end('ended')
  expect((await kept).text).toBe('begun, ended')

  await expect.poll(() => wayleave.pidsOf('gateway 1'), PATIENT).toHaveLength(2)
  expect((await through(1, () => crawl('/', lab.auth))).status).toBe(200)
  await expect.poll(lab.usage, PATIENT).toMatchObject({ requests: 14 })
})

test('SIGTERM drains them all', async () => {
  await expectDrain('SIGTERM')
  expect(await wayleave.command.status).toBe(0)
})

test('they drain and end if the launcher is killed', async () => {
  await start()
  await expectDrain('SIGKILL')
})

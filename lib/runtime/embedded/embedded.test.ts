import fs from 'node:fs'
import { join } from 'node:path'
import { Redis } from 'ioredis'
import { describe, expect, onTestFinished, test } from 'vitest'
import { runSql } from '@/test/databases'
import { forTest, tempDirForTest } from '@/test/scoped'
import { REDIS_KINDS, startTestPostgres, startTestRedis } from '@/test/stores'
import { freePort } from '../ports'
import { identifyProcess } from '../processes/process-identity.mjs'
import { probePostgres, probeRedis } from '../store-probes'
import { type PostgresOptions, postgresUrl, startPostgres } from './postgres'

/** The addresses that listen on this port, as Linux writes them. */
function listenersOn(port: number): string[] {
  const tables = ['/proc/net/tcp', '/proc/net/tcp6'].filter((file) => fs.existsSync(file))
  const pattern = new RegExp(` (\\w+):${port.toString(16).toUpperCase().padStart(4, '0')} \\S+ 0A `, 'g')
  return tables.flatMap((file) => [...fs.readFileSync(file, 'utf8').matchAll(pattern)].map(([, address]) => address!))
}

function expectLoopbackOnly(port: number): void {
  if (process.platform === 'linux') expect(listenersOn(port)).toEqual(['0100007F'])
}

describe.each(REDIS_KINDS)('the %s Redis', (kind) => {
  test('listens on loopback only, and wants its password', async () => {
    const redis = await forTest(startTestRedis(kind))
    expectLoopbackOnly(redis.port)
    await expect(probeRedis(`redis://127.0.0.1:${redis.port}`)).rejects.toThrow(/NOAUTH/)
    await expect(probeRedis(`redis://:wrong@127.0.0.1:${redis.port}`)).rejects.toThrow(/WRONGPASS/)
    const client = new Redis(redis.url)
    expect(await client.eval("return redis.call('INCR', KEYS[1])", 1, 'count')).toBe(1)
    client.disconnect()
  })
})

test('Postgres listens on loopback only, and wants its password', async () => {
  const postgres = await forTest(startTestPostgres())
  expectLoopbackOnly(postgres.port)
  await expect(probePostgres(postgresUrl({ port: postgres.port, password: 'wrong' }))).rejects.toThrow('password')
})

test('Postgres in a private folder keeps its data through a leftover server, a stale lock and a restore', async () => {
  const dir = join(tempDirForTest(), 'private, with spaces')
  fs.mkdirSync(dir, { mode: 0o700 })
  async function start(folder: string) {
    const options: PostgresOptions = { dir: folder, port: await freePort(), password: 'pw', settings: { fsync: 'off' } }
    const server = await startPostgres(options)
    onTestFinished(() => server.stop())
    return { server, sql: (text: string) => runSql(postgresUrl(options), text) }
  }
  const first = await start(dir)
  await first.sql('CREATE TABLE kept AS SELECT 7 AS number')

  const second = await start(dir)
  expect(await first.server.ended).toBe('status 0')
  const lockFile = join(dir, 'cluster', 'postmaster.pid')
  const lock = fs.readFileSync(lockFile, 'utf8')
  await second.server.stop()

  // After a reboot, the id in the lock file can be any program's. Here it is this one's.
  if (process.platform === 'linux') fs.writeFileSync(lockFile, lock.replace(/^\d+/, String(process.pid)))
  const restored = tempDirForTest()
  fs.cpSync(dir, restored, { recursive: true })
  fs.chmodSync(join(restored, 'cluster'), 0o777)
  const third = await start(restored)
  expect(await third.sql('SELECT number FROM kept')).toEqual([{ number: 7 }])
  expect(identifyProcess(second.server.child.pid!)).toBeNull()
})

test('a cluster from another major version is refused with the reason, and left alone', async () => {
  const dir = tempDirForTest()
  fs.mkdirSync(join(dir, 'cluster'))
  fs.writeFileSync(join(dir, 'cluster', 'PG_VERSION'), '12\n')
  fs.writeFileSync(join(dir, 'cluster', 'postgresql.conf'), '')
  await expect(startPostgres({ dir, port: await freePort(), password: 'pw' })).rejects.toThrow(
    /^The embedded Postgres did not start: .*incompatible/,
  )
  expect(fs.readFileSync(join(dir, 'cluster', 'PG_VERSION'), 'utf8')).toBe('12\n')
})

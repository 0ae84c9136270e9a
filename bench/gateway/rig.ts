import { randomBytes } from 'node:crypto'
import { readFileSync, truncateSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { postgresUrl, startPostgres } from '@/lib/runtime/embedded/postgres'
import { PACKAGE_ROOT } from '@/lib/runtime/package-root'
import { freePort } from '@/lib/runtime/ports'
import { runCommand } from '@/test/command'
import { startCaddy, startNginx } from '@/test/proxies'
import { type RedisKind, startTestRedis, type TestStore } from '@/test/stores'
import { makeTempDir, removeDir } from '@/test/temp-dir'

export const PAGE_BYTES = 20_000
export const FILE_BYTES = 2_000_000_000
export const FILE_PATH = '/blog/archive.bin'

export interface Listener {
  port: number
  pid: number
}

/** What every contender shares: nginx as the origin, Postgres as the launcher runs it, and Redis. */
export interface Rig {
  dir: string
  origin: Listener
  postgres: { url: string; pid: number }
  redis: TestStore
}

const cleanUps: (() => unknown)[] = []

export function atEnd(cleanUp: () => unknown): void {
  cleanUps.push(cleanUp)
}

export async function cleanUpAll(): Promise<void> {
  for (const cleanUp of cleanUps.splice(0).toReversed()) await cleanUp()
}

export function scratchDir(): string {
  const dir = makeTempDir()
  atEnd(() => removeDir(dir))
  return dir
}

export async function startRig(): Promise<Rig> {
  const dir = scratchDir()
  const options = { dir: scratchDir(), port: await freePort(), password: randomBytes(16).toString('hex') }
  const server = await startPostgres(options)
  atEnd(() => server.stop())
  const postgres = { url: postgresUrl(options), pid: server.child.pid ?? Number.NaN }
  return { dir, postgres, origin: await startOrigin(dir), redis: await startRedis('real') }
}

export async function startRedis(kind: RedisKind): Promise<TestStore> {
  const redis = await startTestRedis(kind)
  atEnd(() => redis.close())
  return redis
}

/** The same page at every path, and one file with a hole for its content. */
async function startOrigin(dir: string): Promise<Listener> {
  writeFileSync(join(dir, 'page.html'), Buffer.alloc(PAGE_BYTES, 'High water at noon. '))
  writeFileSync(join(dir, 'archive.bin'), '')
  truncateSync(join(dir, 'archive.bin'), FILE_BYTES)
  const port = await freePort()
  const nginx = await startNginx(
    port,
    `server {
      listen 127.0.0.1:${port}; root ${dir}; gzip off; default_type text/html;
      keepalive_requests 100000000; open_file_cache max=10;
      location / { try_files /page.html =404; }
      location = ${FILE_PATH} { try_files /archive.bin =404; types {} default_type application/octet-stream; }
    }`,
  )
  atEnd(() => nginx.close())
  return { port, pid: Number(readFileSync(join(nginx.dir, 'nginx.pid'), 'utf8')) }
}

export async function startPlainCaddy({ origin }: Rig): Promise<Listener> {
  const port = await freePort()
  const caddy = await startCaddy(port, `:${port} {\nreverse_proxy 127.0.0.1:${origin.port}\n}\n`)
  atEnd(() => caddy.close())
  return { port, pid: caddy.pid }
}

export async function startRival({ origin, redis }: Rig, kind: 'bare' | 'express', key: string): Promise<Listener> {
  const settings = { BENCH_ORIGIN: `http://127.0.0.1:${origin.port}`, BENCH_REDIS: redis.url, BENCH_KEY: key }
  const script = join(PACKAGE_ROOT, 'bench', 'gateway', 'rivals.mjs')
  const command = runCommand([process.execPath, script, kind], settings, PACKAGE_ROOT)
  atEnd(() => command.stop())
  return { port: Number((await command.waitForOutput(/"port":(\d+)/))[1]), pid: command.pid }
}

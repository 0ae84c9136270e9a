import { execFile, type SpawnOptions } from 'node:child_process'
import fs from 'node:fs'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { promisify } from 'node:util'
import { systemCode } from '@/lib/platform/errors'
import { type OwnedProcess, spawnOwned } from '../processes/owned-process'
import { identifyProcess } from '../processes/process-identity.mjs'
import { StartError } from '../start-error'
import { probePostgres } from '../store-probes'
import { POSTGRES_ACCOUNT, postgresBinaries } from './postgres-binaries'
import { type StoreOptions, waitUntilAnswering } from './store'

export interface PostgresOptions extends StoreOptions {
  /** Server settings on top of ours, such as `{ fsync: 'off' }` for a database that will be thrown away. */
  settings?: Record<string, string>
}

const run = promisify(execFile)
const USER = 'wayleave'
const SETTINGS = { listen_addresses: '127.0.0.1', unix_socket_directories: '', timezone: 'UTC', log_timezone: 'UTC' }
const USES_PROC_LINKS = POSTGRES_ACCOUNT !== null && fs.existsSync('/proc/self/cwd')
const STARTING_OR_STOPPING = '57P03'
const MAX_LOG_BYTES = 10_000_000

export function postgresUrl({ port, password }: Omit<StoreOptions, 'dir'>): string {
  return `postgresql://${USER}:${password}@127.0.0.1:${port}/postgres`
}

/** Runs the cluster in `dir`, making it first if there is none. */
export async function startPostgres(options: PostgresOptions): Promise<OwnedProcess> {
  const binaries = postgresBinaries()
  const cluster = join(options.dir, 'cluster')
  if (!fs.existsSync(cluster)) await createCluster(binaries, cluster, options)
  adoptFiles(cluster)
  const { path, spawnOptions } = enter(cluster)
  await clearLeftover(binaries, cluster, options.password)

  const logFile = join(options.dir, 'postgres.log')
  if ((fs.statSync(logFile, { throwIfNoEntry: false })?.size ?? 0) > MAX_LOG_BYTES) fs.truncateSync(logFile)
  const log = fs.openSync(logFile, 'a', 0o600)
  const settings = Object.entries({ ...SETTINGS, port: options.port, ...options.settings })
  const server = spawnOwned(
    join(binaries, 'postgres'),
    ['-D', path, ...settings.flatMap(([name, value]) => ['-c', `${name}=${value}`])],
    { ...spawnOptions, stdio: ['ignore', log, log] },
    // To Postgres, SIGINT means: roll back what is open, write everything out, and stop.
    { isStore: true, stopSignal: 'SIGINT', graceMs: 60_000 },
  )
  fs.closeSync(log)
  await waitUntilAnswering({ name: 'Postgres', server, logFile, probe: () => probePostgres(postgresUrl(options)) })
  return server
}

/**
 * How to run a Postgres program in `folder`. Its account may be unable to walk there, as under /root.
 * So the child enters the folder before it gives up root, and names it by a link that skips the folders above.
 */
function enter(folder: string): { path: string; spawnOptions: Pick<SpawnOptions, 'cwd' | 'env' | 'uid' | 'gid'> } {
  const { PATH, SystemRoot, NODE_ENV } = process.env
  return {
    path: USES_PROC_LINKS ? '/proc/self/cwd' : folder,
    spawnOptions: { ...POSTGRES_ACCOUNT, cwd: folder, env: { PATH, SystemRoot, NODE_ENV, LC_ALL: 'C' } },
  }
}

/** Built aside and then renamed, so that a start cut short leaves no half-made cluster. */
async function createCluster(binaries: string, cluster: string, options: PostgresOptions): Promise<void> {
  const draft = join(options.dir, 'draft')
  fs.rmSync(draft, { recursive: true, force: true })
  fs.mkdirSync(draft, { recursive: true, mode: 0o700 })
  adoptFiles(draft)
  const passwordFile = join(options.dir, 'password')
  fs.writeFileSync(passwordFile, options.password, { mode: 0o600 })
  if (POSTGRES_ACCOUNT) fs.chownSync(passwordFile, POSTGRES_ACCOUNT.uid, POSTGRES_ACCOUNT.gid)
  const password = fs.openSync(passwordFile, 'r')

  const { path, spawnOptions } = enter(draft)
  const access = ['-U', USER, '-A', 'scram-sha-256', `--pwfile=${USES_PROC_LINKS ? '/proc/self/fd/0' : passwordFile}`]
  const locale = ['-E', 'UTF8', '--locale=C', '--locale-provider=builtin', '--builtin-locale=C.UTF-8']
  const sync = options.settings?.fsync === 'off' ? ['--no-sync'] : []
  const initdb = spawnOwned(
    join(binaries, 'initdb'),
    ['-D', path, ...access, ...locale, ...sync],
    { ...spawnOptions, stdio: [password, 'ignore', 'pipe'] },
    { isStore: true, stopSignal: 'SIGTERM', graceMs: 5000 },
  )
  const [complaint, ending] = await Promise.all([initdb.child.stderr ? text(initdb.child.stderr) : '', initdb.ended])
  fs.closeSync(password)
  fs.rmSync(passwordFile)
  if (initdb.child.exitCode !== 0) {
    const cause = complaint.trim().split('\n')[0] || ending
    throw new StartError(`The embedded Postgres could not make its files in ${options.dir}: ${cause}`)
  }
  fs.renameSync(draft, cluster)
}

/** Postgres insists on owning its files and on their privacy. A restored copy often has neither. */
function adoptFiles(folder: string): void {
  if (POSTGRES_ACCOUNT && fs.statSync(folder).uid !== POSTGRES_ACCOUNT.uid) {
    for (const name of [...fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }), '']) {
      fs.lchownSync(join(folder, name), POSTGRES_ACCOUNT.uid, POSTGRES_ACCOUNT.gid)
    }
  }
  fs.chmodSync(folder, 0o700)
}

/** A lock file is left when everything is killed. Its server may still run, or its id may be another program's by now. */
async function clearLeftover(binaries: string, cluster: string, password: string): Promise<void> {
  const lockFile = join(cluster, 'postmaster.pid')
  if (!fs.existsSync(lockFile)) return
  const [pid, , , port] = fs.readFileSync(lockFile, 'utf8').split('\n').map(Number)
  const holder = pid ? identifyProcess(pid) : null
  if (!holder || (holder.name !== null && holder.name !== 'postgres')) return fs.rmSync(lockFile, { force: true })

  const isOurs = await probePostgres(postgresUrl({ port: port ?? 0, password })).then(
    () => true,
    (error: unknown) => systemCode(error) === STARTING_OR_STOPPING,
  )
  if (!isOurs) return
  const { path, spawnOptions } = enter(cluster)
  // If this fails, the start that follows says why.
  await run(join(binaries, 'pg_ctl'), ['-D', path, '-m', 'fast', '-w', 'stop'], spawnOptions).catch(() => {})
}

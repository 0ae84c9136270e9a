import { POSTGRES_ACCOUNT } from '@/lib/runtime/embedded/postgres-binaries'
import { freePort } from '@/lib/runtime/ports'
import { probePostgres } from '@/lib/runtime/store-probes'
import { runStoreProgram } from './store-program'

export type PgBouncer = Awaited<ReturnType<typeof startPgBouncer>>

/** PgBouncer in transaction mode, before every database of the server at `serverUrl`. */
export async function startPgBouncer(serverUrl: string, settings: Record<string, string | number> = {}) {
  const server = new URL(serverUrl)
  const port = await freePort()
  const lines = Object.entries({
    listen_addr: '127.0.0.1',
    listen_port: port,
    unix_socket_dir: '',
    auth_type: 'scram-sha-256',
    auth_file: 'users.txt',
    pool_mode: 'transaction',
    default_pool_size: 3,
    max_client_conn: 500,
    // So that one client's transactions land on different connections, as they do under load.
    server_round_robin: 1,
    log_connections: 0,
    log_disconnections: 0,
    ...settings,
  }).map(([name, value]) => `${name} = ${value}`)
  const files = {
    'pgbouncer.ini': ['[databases]', `* = host=127.0.0.1 port=${server.port}`, '[pgbouncer]', ...lines, ''].join('\n'),
    'users.txt': `"${server.username}" "${server.password}"\n`,
  }

  /** The pooled address of the database at `directUrl`. */
  function urlOf(directUrl: string) {
    const url = new URL(directUrl)
    url.port = String(port)
    url.searchParams.set('application_name', 'pooled')
    return url.href
  }

  const url = urlOf(serverUrl)
  // Like Postgres, it refuses to run as root.
  const recipe = { args: ['pgbouncer.ini'], files, probe: () => probePostgres(url), account: POSTGRES_ACCOUNT }
  return { ...(await runStoreProgram({ program: 'pgbouncer', ...recipe })), url, urlOf }
}

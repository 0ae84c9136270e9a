import type { Config } from '@/lib/platform/config'
import { reasonOf } from '@/lib/platform/outage'
import { deriveKey } from '@/lib/platform/secrets'
import { migrate } from './migrate'
import { requireLastingZone, requireNotifications } from './pooler-checks'
import { StartError, UnreachableError } from './start-error'
import { connectPostgres, probePostgres, probeRedis, probeRedisLayout, withPostgres } from './store-probes'

export async function requireRedis({ redisUrl, redisLayout }: Config): Promise<void> {
  const place = placeOf(redisUrl)
  const [what, settings] = {
    server: [`Redis at ${place}`, 'REDIS_URL'],
    sentinel: [`The Redis master named ${place}`, 'REDIS_URL, REDIS_SENTINELS and REDIS_SENTINEL_PASSWORD'],
    cluster: [`The Redis cluster at ${place}`, 'REDIS_URL and REDIS_CLUSTER_NODES'],
  }[redisLayout?.kind ?? 'server']
  await (redisLayout ? probeRedisLayout({ redisUrl, redisLayout }) : probeRedis(redisUrl)).catch((error: unknown) => {
    if (error instanceof StartError) throw error
    throw new UnreachableError(`${what} cannot be used (${reasonOf(error)}). Check ${settings}.`)
  })
}

/** Migrates, and checks that this node has the install's SECRET_KEY. With `isKeyNew`, the install takes this node's. */
export async function prepareDatabase(config: Config, isKeyNew = false): Promise<void> {
  const { databaseUrl, databaseDirectUrl: directUrl, secretKey } = config
  await reaching('DATABASE_URL', databaseUrl, () => requireLastingZone(databaseUrl))
  if (directUrl) {
    await reaching('DATABASE_DIRECT_URL', directUrl, async () => {
      await withPostgres(directUrl, (listener) => requireNotifications(listener, databaseUrl))
      // A pooler's time limits are made for queries.
      await migrate(directUrl)
    })
  }
  await reaching('DATABASE_URL', databaseUrl, async () => {
    if (!directUrl) await migrate(databaseUrl)
    await checkSecretKey(databaseUrl, secretKey, isKeyNew)
  })
}

/** Tells an outage, which may pass, from what the operator must put right. */
async function reaching(setting: string, url: string, work: () => Promise<void>): Promise<void> {
  const unreachable = (error: unknown): never => {
    throw new UnreachableError(`Postgres at ${placeOf(url)} cannot be used (${reasonOf(error)}). Check ${setting}.`)
  }
  try {
    await work()
  } catch (error) {
    if (!(error instanceof StartError)) unreachable(error)
    // A migration also fails when the server goes away in the middle of it.
    await probePostgres(url).catch(unreachable)
    throw error
  }
}

async function checkSecretKey(databaseUrl: string, secretKey: string, isKeyNew: boolean): Promise<void> {
  const digest = deriveKey(secretKey, 'key check').toString('hex')
  const client = await connectPostgres(databaseUrl)
  try {
    const { rows } = await client.query<{ digest: string }>(
      `INSERT INTO secret_key_check AS known (id, digest) VALUES (1, $1)
       ON CONFLICT (id) DO UPDATE SET digest = CASE WHEN $2 THEN $1 ELSE known.digest END RETURNING digest`,
      [digest, isKeyNew],
    )
    if (rows[0]?.digest === digest) return
    throw new StartError(
      'SECRET_KEY differs from the one that this database was set up with. ' +
        'Give every node the same one, or start once with --new-secret-key to replace it.',
    )
  } finally {
    await client.end()
  }
}

/** Without the password. */
function placeOf(storeUrl: string): string {
  const { host, searchParams } = new URL(storeUrl)
  return searchParams.get('host') ?? host
}

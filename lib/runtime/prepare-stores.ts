import type { Config } from '@/lib/platform/config'
import { reasonOf } from '@/lib/platform/outage'
import { deriveKey } from '@/lib/platform/secrets'
import { migrate } from './migrate'
import { StartError, UnreachableError } from './start-error'
import { connectPostgres, probePostgres, probeRedis } from './store-probes'

export async function requireRedis({ redisUrl }: Config): Promise<void> {
  await probeRedis(redisUrl).catch((error: unknown) => {
    throw new UnreachableError(`Redis at ${placeOf(redisUrl)} cannot be used (${reasonOf(error)}). Check REDIS_URL.`)
  })
}

/** Migrates, and checks that this node has the install's SECRET_KEY. With `isKeyNew`, the install takes this node's. */
export async function prepareDatabase({ databaseUrl, secretKey }: Config, isKeyNew = false): Promise<void> {
  const unreachable = (error: unknown): never => {
    const place = placeOf(databaseUrl)
    throw new UnreachableError(`Postgres at ${place} cannot be used (${reasonOf(error)}). Check DATABASE_URL.`)
  }
  try {
    await migrate(databaseUrl)
    await checkSecretKey(databaseUrl, secretKey, isKeyNew)
  } catch (error) {
    if (!(error instanceof StartError)) unreachable(error)
    // A migration also fails when the server goes away in the middle of it.
    await probePostgres(databaseUrl).catch(unreachable)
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

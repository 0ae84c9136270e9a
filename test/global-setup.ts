import { migrate } from '@/lib/runtime/migrate'
import { runSql, TEMPLATE, withDatabase } from './databases'
import { startPgBouncer } from './pgbouncer'
import { startTestPostgres, startTestRedis } from './stores'

/** A named statement is planned once. Without statistics, that plan does not count on a table staying empty. */
const PLAN_ONCE = { plan_cache_mode: 'force_generic_plan', autovacuum: 'off', jit: 'off' }

/** Starts the Postgres and Redis that a run shares, with a migrated database to copy. */
export default async function startSharedStores(): Promise<() => Promise<void>> {
  const poolSize = process.env.TEST_PGBOUNCER
  const tuning = poolSize ? { jit: 'off', timezone: 'Asia/Kathmandu' } : PLAN_ONCE
  const [postgres, redis] = await Promise.all([startTestPostgres({ tuning }), startTestRedis()])
  await runSql(postgres.url, `CREATE DATABASE ${TEMPLATE}`)
  await migrate(withDatabase(postgres.url, TEMPLATE))
  const pooler = poolSize ? await startPgBouncer(postgres.url, { default_pool_size: poolSize }) : null
  process.env.WAYLEAVE_TEST_POSTGRES = (pooler ?? postgres).url
  process.env.WAYLEAVE_TEST_REDIS = redis.url
  return async () => {
    await Promise.all([pooler?.close(), postgres.close(), redis.close()])
  }
}

import { migrate } from '@/lib/runtime/migrate'
import { runSql, TEMPLATE, withDatabase } from './databases'
import { startTestPostgres, startTestRedis } from './stores'

/** A named statement is planned once. Without statistics, that plan does not count on a table staying empty. */
const PLAN_ONCE = { plan_cache_mode: 'force_generic_plan', autovacuum: 'off', jit: 'off' }

/** Starts the Postgres and Redis that a run shares, with a migrated database to copy. */
export default async function startSharedStores(): Promise<() => Promise<void>> {
  const [postgres, redis] = await Promise.all([startTestPostgres({ tuning: PLAN_ONCE }), startTestRedis()])
  await runSql(postgres.url, `CREATE DATABASE ${TEMPLATE}`)
  await migrate(withDatabase(postgres.url, TEMPLATE))
  process.env.WAYLEAVE_TEST_POSTGRES = postgres.url
  process.env.WAYLEAVE_TEST_REDIS = redis.url
  return async () => {
    await Promise.all([postgres.close(), redis.close()])
  }
}

import type { Config } from '@/lib/platform/config'
import type { Services } from '@/lib/platform/context'
import { createDatabase } from '@/lib/platform/database'
import type { Log } from '@/lib/platform/log'
import { createOutbound } from '@/lib/platform/outbound'
import { createPool } from '@/lib/platform/postgres'
import { createRedis, firstRedisAttempt } from '@/lib/platform/redis'
import { waitAtMost } from '@/lib/platform/repeat'
import { createMailer } from './mail/mailer'

export interface OpenServices {
  services: Services
  close: () => Promise<void>
}

const CLOSE_WAIT_MS = 2000

export async function openServices(config: Config, log: Log): Promise<OpenServices> {
  const pool = createPool(config.databaseUrl, log, { connections: 10, queryTimeoutMs: 30_000 })
  const db = createDatabase(pool)
  const outbound = createOutbound(config)
  const redis = createRedis(config, log)
  await firstRedisAttempt(redis)

  return {
    services: { config, db, pool, redis, outbound, mailer: createMailer(config, outbound), now: Date.now, log },
    async close() {
      redis.disconnect()
      await outbound.close()
      await waitAtMost(
        CLOSE_WAIT_MS,
        db.$disconnect().then(() => pool.end()),
      )
    },
  }
}

import { PrismaPg } from '@prisma/adapter-pg'
import { type Prisma, PrismaClient } from './generated/client'
import type { Pool } from './postgres'

export type Database = PrismaClient
export type Transaction = Prisma.TransactionClient

export function createDatabase(pool: Pool): Database {
  // Prisma sends and reads times without a zone, so the session must be in UTC whatever the server's default.
  pool.on('connect', (client) => void client.query("SET TIME ZONE 'UTC'").catch(() => {}))
  return new PrismaClient({ adapter: new PrismaPg(pool), transactionOptions: { maxWait: 10_000, timeout: 20_000 } })
}

import { PrismaPg } from '@prisma/adapter-pg'
import { type Prisma, PrismaClient } from './generated/client'
import type { Pool } from './postgres'

export type Database = PrismaClient
export type Transaction = Prisma.TransactionClient

export function createDatabase(pool: Pool): Database {
  return new PrismaClient({ adapter: new PrismaPg(pool), transactionOptions: { maxWait: 10_000, timeout: 20_000 } })
}

import { change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import type { FetchedPage, Prisma } from '@/lib/platform/generated/client'
import type { Draft } from '../../posts/draft'
import { changeCatalog, removePosts, savePosts } from '../../posts/store'
import type { Turn } from '../lease'
import { MAX_ROWS } from '../limits'
import { ROW_OUTCOMES, type RowOutcome } from '../state'

const MOST_POSTS = 100
const MOST_CHARACTERS = 2_000_000

export interface Item {
  addressKey: string
  number: number
  place: string
  awaits?: 'sitemap' | 'page'
  task?: object
}

export class TurnLost extends Error {}

/** Text out of a user's file, as Postgres can store it and a table can show it. */
export function shown(text: string, maxLength: number): string {
  const line = text.length > maxLength ? `${text.slice(0, maxLength - 1)}…` : text
  return line.toWellFormed().replace(/\p{Cc}+/gu, ' ')
}

/** What an import has done since it last wrote. All of it is saved with the import's state, or none. */
export class Batch {
  readonly #context: Context
  readonly #turn: Turn
  #characters = 0
  readonly #drafts: Draft[] = []
  readonly #rows: Prisma.ImportRowCreateManyInput[] = []
  readonly removedPostIds = new Set<string>()
  readonly newItems: Item[] = []
  /** By their address keys. */
  readonly doneItems: string[] = []
  /** By their address keys. Null forgets one. */
  readonly pages = new Map<string, FetchedPage | null>()

  constructor(context: Context, turn: Turn) {
    this.#context = context
    this.#turn = turn
  }

  get isFull(): boolean {
    return this.#drafts.length >= MOST_POSTS || this.#characters >= MOST_CHARACTERS
  }

  add(draft: Draft): void {
    this.#drafts.push(draft)
    this.#characters += draft.body?.html.length ?? 0
  }

  report(outcome: RowOutcome, { place, url }: { place: string; url?: string | undefined }, cause: string): void {
    const { id: importId, state } = this.#turn
    state.counts[outcome] += 1
    if (state.counts[outcome] > MAX_ROWS) return
    const number = ROW_OUTCOMES.reduce((sum, one) => sum + state.counts[one], 0)
    const id = `${importId}_${String(number).padStart(8, '0')}`
    const texts = { place: shown(place, 300), url: url ? shown(url, 2000) : null, cause: shown(cause, 1000) }
    this.#rows.push({ id, importId, outcome, ...texts })
  }

  /** `more` joins the transaction. If this throws, the turn must end: the state in memory is ahead. */
  async save(more?: (tx: Transaction) => Promise<void>): Promise<void> {
    const { siteId, state } = this.#turn
    const [drafts, removed] = [this.#drafts.splice(0), [...this.removedPostIds]]
    this.removedPostIds.clear()
    this.#characters = 0
    if (drafts.length + removed.length === 0) return change(this.#context, ({ tx }) => this.#write(tx, more))

    await changeCatalog(this.#context, async (parts) => {
      if (removed.length > 0) await removePosts(parts, { id: { in: removed } })
      for (const { outcome } of await savePosts(parts, siteId, drafts)) state.counts[outcome] += 1
      await this.#write(parts.tx, more)
    })
  }

  async #write(tx: Transaction, more?: (tx: Transaction) => Promise<void>): Promise<void> {
    await more?.(tx)
    const { id, turnId, siteId, state, format } = this.#turn
    const { count } = await tx.import.updateMany({ where: { id, turnId }, data: { state, format, attempts: 1 } })
    if (count === 0) throw new TurnLost()

    const [rows, items, done] = [this.#rows.splice(0), this.newItems.splice(0), this.doneItems.splice(0)]
    if (rows.length > 0) await tx.importRow.createMany({ data: rows })
    if (items.length > 0) {
      await tx.$executeRaw`INSERT INTO import_items (import_id, address_key, number, place, awaits, task)
        SELECT ${id}, * FROM jsonb_to_recordset(${storableJson(items)}::jsonb)
          AS item ("addressKey" text, number int, place text, awaits text, task jsonb)`
    }
    if (done.length > 0) {
      await tx.$executeRaw`UPDATE import_items SET awaits = NULL, task = NULL
        WHERE import_id = ${id} AND address_key = ANY(${done})`
    }
    if (this.pages.size === 0) return
    await tx.fetchedPage.deleteMany({ where: { siteId, addressKey: { in: [...this.pages.keys()] } } })
    const data = [...this.pages.values()].filter((page) => page !== null)
    await tx.fetchedPage.createMany({ data, skipDuplicates: true })
    this.pages.clear()
  }
}

function storableJson(value: unknown): string {
  return JSON.stringify(value, (_, one: unknown) =>
    typeof one === 'string' ? one.toWellFormed().replaceAll('\0', '') : one,
  )
}

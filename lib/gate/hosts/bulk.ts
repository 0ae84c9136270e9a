import { requireBuyer, requireDelivery, requireReady, type StoredDelivery, takeBulkTurn } from '@/lib/bulk/access'
import { isStillGiven, loadItems, withdrawPosts } from '@/lib/bulk/items'
import { deliveryUrl, FILE_NAME, fileIdOf, fileUrl } from '@/lib/bulk/links'
import { compileExtents, lackOfMark } from '@/lib/bulk/terms'
import { type FileRow, WITHOUT_CONTENT } from '@/lib/bulk/views'
import { WayleaveError } from '@/lib/platform/errors'
import type { Facts } from '../decide'
import { type GateKey, type Standing, standingAt } from '../directory/model'
import { limitHeaders, refusalOf } from '../limits/verdict'
import type { Gate } from '../model'
import { type Answer, type Refusal, unavailable } from '../refusal'
import { FileBodies, readPart } from './bulk-body'
import { type BulkCaller, decideOnBulk, factsFor } from './bulk-caller'
import { decidePosts, recordFreeDownload } from './bulk-events'
import { LENGTH_HEADER } from './bulk-length'
import { meterFile } from './bulk-metering'
import { inQueue } from './bulk-queue'
import { portionOf } from './bulk-range'

// The gate's host for the files of bulk deliveries.

export const BILLED_HEADER = 'x-wayleave-billed-posts'
/** Each retry follows a change to the license or the file in the instant since the last. */
const MAX_DECISIONS = 4
const ONE_TOKEN = { requests: 0, micros: 0, bytes: 0, tokens: 1 } as const
const bodies = new FileBodies()

interface Download {
  caller: BulkCaller
  sent: Request
  delivery: StoredDelivery
  name: string
  /** Set once it has had its token. */
  limitHeaders?: string[]
}

/** For a file that has been made again without some posts. */
export interface Replaced extends Refusal {
  replacement: string
}

export interface FileAnswer extends Omit<Answer, 'body'> {
  body: Buffer | ReadableStream<Uint8Array>
}

type Outcome = FileAnswer | Refusal | Replaced
type Stale = { staleAt: number }

interface Allowed {
  facts: Facts
  key: GateKey
  standing: Standing
}

/** Answers a GET or HEAD for one file, and meters it if this is its first download. */
export async function serveBulkFile(
  gate: Gate,
  caller: BulkCaller,
  sent: Request,
  deliveryId: string,
  name: string,
): Promise<Outcome> {
  const delivery = await requireDelivery(caller.context, deliveryId, 'viewer')
  requireBuyer(caller.context, delivery.license.customerId, 'download a delivery')
  requireReady(delivery)
  const download: Download = { caller, sent, delivery, name }
  let unknownRevision = 0
  for (let decisions = 0; decisions < MAX_DECISIONS; decisions += 1) {
    const outcome = await decide(gate, download, unknownRevision)
    if (!('staleAt' in outcome)) return outcome
    if (!(await gate.follower.catchUp())) break
    unknownRevision = outcome.staleAt
  }
  return unavailable('Your license cannot be checked right now.')
}

function keyFor({ directory }: Gate, facts: Facts, { licenseId, license }: StoredDelivery): GateKey | undefined {
  const { credential } = facts
  const keys = credential ? directory.keysFor(credential.names) : directory.keysOfCustomer(license.customerId, '')
  const own = keys.filter((key) => key.license.id === licenseId)
  return own.find((key) => decideOnBulk(facts, key) === null) ?? own[0]
}

/** By the license as it stands at this moment. */
function decideOnDelivery(gate: Gate, { caller, delivery }: Download): Allowed | Refusal | Stale {
  const facts = factsFor(gate, caller)
  const key = keyFor(gate, facts, delivery)
  if (!key) return { staleAt: 0 }
  const standing = standingAt(key.license, facts.atMs)
  const unmarked = lackOfMark(delivery, standing.part.segment)
  return decideOnBulk(facts, key) ?? (unmarked ? { code: 'conflict', message: unmarked } : { facts, key, standing })
}

async function decide(gate: Gate, download: Download, unknownRevision: number): Promise<Outcome | Stale> {
  const allowed = decideOnDelivery(gate, download)
  if (!('key' in allowed)) return allowed
  const { facts, key, standing } = allowed
  const { license } = key

  if (unknownRevision > license.revision) await gate.limiter.forgetRevision(license.id)
  if (!download.limitHeaders) {
    const admission = await gate.limiter.reserve(license, standing, ONE_TOKEN)
    if (admission.outcome === 'stale') return { staleAt: admission.revision }
    if (admission.outcome !== 'admitted') return refusalOf(facts.portalUrl, admission, { license, standing })
    download.limitHeaders = limitHeaders(standing, admission.remaining)
  }
  // A burst of files can wait here for minutes, in which the license may change, end or begin a new month.
  return inQueue(`${gate.journal.nodeId} ${license.id}`, async () => {
    const stillAllowed = decideOnDelivery(gate, download)
    return 'key' in stillAllowed ? answer(gate, download, stillAllowed) : stillAllowed
  })
}

async function answer(gate: Gate, download: Download, { facts, key, standing }: Allowed): Promise<Outcome | Stale> {
  const {
    caller: { context },
    sent,
    delivery,
    name,
  } = download
  const { db } = context
  const id = fileIdOf(delivery.id, Number(FILE_NAME.exec(name)?.[1] ?? 0))
  const file = await db.bulkFile.findUnique({ where: { id }, ...WITHOUT_CONTENT })
  if (!file || (file.name !== name && file.edition === 1))
    throw new WayleaveError('not_found', 'The delivery has no such file.')
  if (file.name !== name) return replaced(facts, file)

  const items = await loadItems(db, key.license.id, id)
  if (items.length !== file.posts) return { staleAt: 0 }
  const extentOf = compileExtents(standing.terms, (siteId) => gate.directory.siteWithId(siteId)?.isEncrypted)
  if (!items.every((item) => isStillGiven(extentOf, item))) {
    await db.$transaction((tx) =>
      takeBulkTurn(tx, key.license.id).then(() => withdrawPosts(tx, key.license.id, id, extentOf)),
    )
    return { staleAt: 0 }
  }
  const posts = await decidePosts(gate, facts, key, items)
  if ('code' in posts) return posts

  const etag = `"${file.sha256}"`
  const portion = portionOf(sent.method, sent.headers, etag, file.bytes)
  const headers = [
    ...(download.limitHeaders ?? []),
    'etag',
    etag,
    'accept-ranges',
    'bytes',
    'cache-control',
    'private, no-store',
  ]
  const empty = Buffer.alloc(0)
  if (!('start' in portion)) {
    return {
      status: portion.status,
      headers: portion.status === 416 ? [...headers, 'content-range', `bytes */${file.bytes}`] : headers,
      body: empty,
    }
  }
  const { status, start, end } = portion
  headers.push('content-type', 'application/gzip', 'content-disposition', `attachment; filename="${name}"`)
  headers.push(LENGTH_HEADER, String(end - start))
  if (status === 206) headers.push('content-range', `bytes ${start}-${end - 1}/${file.bytes}`)
  if (sent.method === 'HEAD') return { status, headers, body: empty }

  // Read before anything is billed, so that nothing is billed which cannot be sent. Only metering needs all of it.
  const [from, to] = file.meteredAt ? [start, end] : [0, file.bytes]
  const content = await readPart(context.pool, { id, edition: file.edition, start: from, end: to })
  if (!content) return { staleAt: 0 }
  if (sent.signal.aborted) return unavailable('The client has left.')
  const billed = file.meteredAt ? 0 : await meterFile(gate, context, { key, standing, file, content, posts })
  if (typeof billed !== 'number') return billed
  if (billed === 0 && posts[0]) {
    const { pathname } = new URL(fileUrl(facts.portalUrl, delivery.id, name))
    recordFreeDownload(gate, posts[0].visit, pathname, { status, bytes: end - start, ending: 'complete' })
  }
  return {
    status,
    headers: [...headers, BILLED_HEADER, String(billed)],
    body: bodies.open(
      context.pool,
      { id, edition: file.edition, start, end },
      content.subarray(start - from, end - from),
    ),
  }
}

function replaced({ portalUrl }: Facts, { deliveryId, name }: FileRow): Replaced {
  const manifest = `${deliveryUrl(portalUrl, deliveryId)}/manifest`
  const message = `Posts have been withdrawn from this file, which is now ${name}. Delete what you have of it, and read ${manifest} again.`
  return { code: 'conflict', message, replacement: name }
}

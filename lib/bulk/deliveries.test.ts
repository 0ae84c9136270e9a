import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, it } from 'vitest'
import { changeCatalog, removePosts } from '@/lib/catalog/posts/store'
import { verifyFolder } from '@/lib/cli/commands/bulk'
import { publishedKeySet } from '@/lib/evidence/keys/published'
import { loadSigner, signJson } from '@/lib/evidence/keys/signer'
import { putOverrides } from '@/lib/licensing/license-grants'
import { suspendLicense } from '@/lib/licensing/license-status'
import { putSiteProtocols } from '@/lib/licensing/protocol-settings'
import { deleteSite, putSite } from '@/lib/licensing/sites'
import type { Context } from '@/lib/platform/context'
import { eraseEvents } from '@/lib/privacy/erasure/events'
import { recordFiles } from '@/lib/privacy/export/account-files'
import { marksUnder } from '@/lib/renditions/watermark/mark'
import { type BulkLab, buildDeliveries, bulkLab, linesIn, setHidden, stockFolder } from '@/test/bulk'
import { numberedWords, stock } from '@/test/catalog'
import { useCatalogPortal } from '@/test/catalog-portal'
import { licenseLab } from '@/test/gate/publisher'
import { LEASE_MS } from './build/job'
import { MAX_ATTEMPTS, runDeliveries } from './build/runs'
import { cursorAt } from './cursor'
import { getDelivery, listDeliveries } from './deliveries'
import { KEPT_MS, MAX_FILES, UNVOUCHED_ROOM } from './limits'
import { fileIdOf } from './links'
import { deleteDelivery, orderDelivery } from './orders'

const portal = useCatalogPortal()
let system: Context
beforeAll(() => {
  system = portal.services.system
})

const remove = (path: string) => changeCatalog(system, (change) => removePosts(change, { path }))

const spareLabs: BulkLab[] = []

/** An empty catalog but for `count` posts, and a lab with no history. It is used again, unless its license `willChange`. */
async function labWith(count: number, { willChange = false } = {}) {
  await system.pool.query(
    ['posts', 'bulk_deliveries', 'bulk_entries', 'bulk_charges', 'usage_parts', 'traffic_days', 'throttle_counters']
      .map((table) => `DELETE FROM ${table};`)
      .join(''),
  )
  const folder = await stockFolder(system, '/folder', count)
  const lab = spareLabs.pop() ?? (await bulkLab(portal, folder))
  if (!willChange) spareLabs.push(lab)
  return { folder, lab }
}

/** Empty files of posts, as if a worker had written them. */
function addFiles(deliveryId: string, numbers: number[]) {
  const empty = { name: '', posts: 0, removals: 0, lastPosition: 0, bytes: 0, sha256: '', content: Buffer.alloc(0) }
  const data = numbers.map((number) => ({ ...empty, id: fileIdOf(deliveryId, number), deliveryId, number }))
  return system.db.bulkFile.createMany({ data })
}

/** One pass of a worker, which calls `meanwhile` before each of its transactions, counted from 1. */
function workWith(meanwhile: (count: number) => unknown, stopping = new AbortController().signal) {
  let count = 0
  const $transaction = async (work, options) => {
    await meanwhile(++count)
    return system.db.$transaction(work, options)
  }
  const db = new Proxy(system.db, { get: (real, name) => (name === '$transaction' ? $transaction : real[name]) })
  return runDeliveries({ ...system, db }, stopping)
}

it("holds the license's own copy of each post, and nothing that the license does not get", async () => {
  const text = `${numberedWords(117)} and the end`
  const media = [{ type: 'audio' as const, url: '/a.mp3', transcript: 'Sample\u2028talk' }]
  const posts = ['whole', 'short', 'forbidden', 'sealed', 'hidden'].map((name) => ({
    url: `/mixed/${name}`,
    title: name,
    authors: ['Sample Desk'],
    text,
    media,
  }))
  await stock(system, 'quay', ...posts, { url: '/mixed/empty' }, { url: '/outside', text })
  await setHidden(system, '/mixed/hidden', true)
  await putSiteProtocols(system, 'quay', { encrypted_paths: ['/mixed/sealed'] })
  const delivery = { watermark: true, excerpt_paths: ['/mixed/short'], excerpt_words: 10 }
  const lab = await bulkLab(portal, '/mixed', {
    delivery,
    forbidden_paths: ['/mixed/forbidden'],
    contract: { attribution_required: true },
  })

  const { listed, lines } = await lab.take()
  expect(listed).toEqual(['post /short', 'post /whole'])
  const [short, whole] = lines.toSorted((one, other) => one.title.localeCompare(other.title))
  expect(short).toMatchObject({ is_excerpt: true, media: [] })
  expect(JSON.stringify(short)).not.toContain('word11')
  expect(whole).toMatchObject({
    site: 'quay',
    word_count: 120,
    text: expect.stringContaining(marksUnder(system.config.secretKey)(lab.id)),
    media: [{ url: expect.stringMatching(/\/a\.mp3$/) }],
    attribution: { required: true, text: `whole · Sample Desk · The Quay · ${whole.url}` },
  })
})

describe('a cursor', () => {
  it('gives what was added, edited, hidden, removed or moved away, and bills only new versions', async () => {
    const { folder, lab } = await labWith(4)
    await stock(
      system,
      'quay',
      { url: `${folder}/moving`, external_id: folder, text: 'Here.' },
      { url: '/secret/a', text: 'Never covered.' },
    )
    const first = await lab.take()
    await stock(
      system,
      'quay',
      { url: `${folder}/p1`, text: 'Edited.' },
      { url: `${folder}/p4`, teaser: 'Only the teaser.' },
      { url: `${folder}/new`, text: 'New.' },
      { url: `${folder}/brief`, text: 'Soon gone.' },
      { url: '/secret/moved', external_id: folder },
    )
    await setHidden(system, `${folder}/p2`, true)
    for (const path of [`${folder}/p3`, `${folder}/brief`, '/secret/a']) await remove(path)

    const second = await lab.take({ since: first.cursor })
    expect(second.listed).toEqual(['post /new', 'post /p1', 'removal /moving', 'removal /p2', 'removal /p3'])
    expect((await lab.take({ since: second.cursor })).files).toEqual([])
    expect((await lab.take({ since: first.cursor })).listed).toEqual(second.listed)
    await setHidden(system, `${folder}/p2`, false)
    expect((await lab.take()).listed).toEqual([
      'post /new',
      'post /p1',
      'post /p2',
      'post /p4',
      'removal /moving',
      'removal /p3',
    ])
    expect((await lab.usage()).requests).toBe(7)
  })

  it('gives a post again, free, when only its date, title or categories have changed', async () => {
    const { folder, lab } = await labWith(1)
    const { cursor } = await lab.take()
    const facts = { title: 'Renamed', categories: ['Tides'], modified_at: '2026-01-01T00:00:00Z' }
    await stock(system, 'quay', { url: `${folder}/p1`, ...facts })
    const { lines } = await lab.take({ since: cursor })
    expect([lines.map(({ title }) => title), (await lab.usage()).requests]).toEqual([['Renamed'], 1])
  })

  it('that is used again tells of the removal of a post that was downloaded since', async () => {
    const { folder, lab } = await labWith(1)
    const { cursor } = await lab.take()
    await stock(system, 'quay', { url: `${folder}/taken`, text: 'Taken.' }, { url: `${folder}/left`, text: 'Left.' })
    const [taken] = (await lab.take({ since: cursor, max_posts: 1 })).listed
    for (const name of ['taken', 'left']) await remove(`${folder}/${name}`)
    expect((await lab.take({ since: cursor })).listed).toEqual([taken!.replace('post', 'removal')])
  })

  it('follows a license that widens or narrows, and a site that is deleted', async () => {
    await putSite(system, 'pier', { name: 'The Pier', hosts: ['pier.example'], origin: 'sample', mode: 'enforce' })
    const { folder, lab } = await labWith(2, { willChange: true })
    await stock(system, 'pier', { url: `${folder}/pier`, text: 'On the pier.' })
    await stock(system, 'quay', { url: '/wider/old', text: 'Older than the cursor.' })
    const first = await lab.take()
    await putOverrides(system, lab.id, { allowed_paths: [folder, '/wider'], forbidden_paths: [`${folder}/p2`] })
    await deleteSite(system, 'pier')
    expect((await lab.take({ since: first.cursor })).listed).toEqual([
      'post /wider/old',
      'removal /p2',
      'removal /pier',
    ])
  })

  it.each([3, 4])('misses nothing that changes at step %i of a build and is then undone', async (step) => {
    const { folder, lab } = await labWith(2)
    const edit = (text: string) => stock(system, 'quay', { url: `${folder}/p1`, text })
    const { id } = (await lab.post('', { max_cost: '0' })).json
    await workWith((count) => count === step && Promise.all([edit('Edited.'), setHidden(system, `${folder}/p2`, true)]))
    await Promise.all([edit('Sample text of post 1.'), setHidden(system, `${folder}/p2`, false)])

    const { files, cursor } = (await lab.manifest(id)).manifest
    const lines = [...linesIn((await lab.send(files[0]!.url)).bytes), ...(await lab.take({ since: cursor })).lines]
    const copy = new Map(lines.map((line) => [line.id, line.text]))
    expect(new Set(copy.values())).toEqual(new Set(['Sample text of post 1.', 'Sample text of post 2.']))
  })
})

it('takes a post out of a built file once it may not be given, does not bill it, and owes it if it comes back', async () => {
  const { folder, lab } = await labWith(4, { willChange: true })
  const { id, cursor, files } = await lab.order()
  await setHidden(system, `${folder}/p1`, true)
  await putOverrides(system, lab.id, { forbidden_paths: [`${folder}/p2`] })
  async function downloadAnew(oldUrl: string) {
    expect((await lab.send(oldUrl, { range: 'bytes=10-' })).outcome).toBe('409 conflict')
    const { url, name, posts } = (await lab.manifest(id)).manifest.files[0]!
    return { url, said: [name, posts, linesIn((await lab.send(url)).bytes).length, (await lab.usage()).requests] }
  }
  const second = await downloadAnew(files[0]!.url)
  expect(second.said).toEqual(['00001-posts-2.jsonl.gz', 2, 2, 2])
  await remove(`${folder}/p3`)
  expect((await downloadAnew(second.url)).said).toEqual(['00001-posts-3.jsonl.gz', 1, 1, 2])

  await setHidden(system, `${folder}/p1`, false)
  expect((await lab.take({ since: cursor })).listed).toEqual(['post /p1', 'removal /p2', 'removal /p3'])
})

describe('the worker', () => {
  it('goes on after the last file of one that froze, which can then write no more', async () => {
    const { folder, lab } = await labWith(2)
    const { cursor } = await lab.take()
    await remove(`${folder}/p1`)
    await stock(system, 'quay', { url: `${folder}/p2`, text: 'Edited.' })
    const { id } = (await lab.post('', { since: cursor })).json
    await workWith(async (count) => {
      if (count !== 5) return
      expect(await lab.read(id)).toMatchObject({ status: 'building', removals: 1, expected_posts: 1, posts: 0 })
      expect((await lab.send(`/${id}/manifest`)).outcome).toBe('409 conflict')
      portal.wait(LEASE_MS)
      await buildDeliveries(system)
    })
    expect(await lab.read(id)).toMatchObject({ status: 'ready', posts: 1, removals: 1 })
    expect((await lab.manifest(id)).manifest.files.map(({ name }) => name)).toEqual([
      '00001-removals.jsonl.gz',
      '00002-posts.jsonl.gz',
    ])
    expect.assertions(4)
  })

  it('hands a build back when it is stopped, and gives up one that keeps failing or has lost its license', async () => {
    const { lab } = await labWith(1, { willChange: true })
    const { id } = (await lab.post('', {})).json
    const stopping = new AbortController()
    await workWith(() => stopping.abort(), stopping.signal)
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt += 1) {
      await expect(workWith(() => Promise.reject(new Error('A fault')))).rejects.toThrow('A fault')
      portal.wait(LEASE_MS)
    }
    await buildDeliveries(system)
    expect(await lab.read(id)).toMatchObject({
      status: 'failed',
      cursor: null,
      error: expect.stringContaining('3 times'),
    })

    const next = (await lab.post('', {})).json
    await suspendLicense(system, lab.id, { reason: 'For the test' })
    await buildDeliveries(system)
    expect((await getDelivery(system, next.id)).error).toBe('The license is suspended.')
    await expect(orderDelivery(system, { license_id: lab.id })).rejects.toThrow('suspended')
  })

  it('cuts a file off by its bytes and a delivery by its files, and the cursor goes on from there', async () => {
    const { lab } = await labWith(4)
    await system.pool.query(`UPDATE post_bodies SET html = repeat('a', (ARRAY[10, 10, 8000001, 10])[place])
      FROM (SELECT id, row_number() OVER (ORDER BY id) AS place FROM posts) post WHERE post.id = post_id`)
    const { id } = (await lab.post('', {})).json
    await addFiles(id, [MAX_FILES - 2])
    await buildDeliveries(system)
    const { files, has_more, cursor } = (await lab.manifest(id)).manifest
    expect([files.map(({ posts }) => posts), has_more]).toEqual([[0, 2, 1], true])
    expect(await lab.take({ since: cursor })).toMatchObject({ posts: 1, has_more: false })
  })

  it('has only so much time and room for licenses that anyone could take, and the rest for others', async () => {
    const { folder, lab } = await labWith(1)
    const strangers: BulkLab[] = []
    while (strangers.length <= UNVOUCHED_ROOM.building)
      strangers.push(await bulkLab(portal, folder, { listing: 'public' }))
    const ids = strangers.map(({ id }) => id)
    await system.db.license.updateMany({ where: { id: { in: ids } }, data: { termsAcceptedAt: new Date() } })
    const order = async (who: BulkLab) => (await who.post('', {})).outcome
    const outcomes = await Promise.all([lab, ...strangers].map(order))
    expect([outcomes[0], outcomes.filter((outcome) => outcome === '429 rate_limited').length]).toEqual(['201', 1])

    await buildDeliveries(system)
    await system.db.bulkDelivery.updateMany({
      where: { licenseId: { in: ids } },
      data: { bytes: UNVOUCHED_ROOM.bytes },
    })
    expect([await order(strangers[0]!), await order(lab)]).toEqual(['429 rate_limited', '201'])
  })

  it('keeps three deliveries of a license, for a week, and their cursors for good', async () => {
    const { lab } = await labWith(1)
    const [taken, second] = [await lab.take(), await lab.order(), await lab.order(), await lab.order()]
    expect((await lab.send(taken.files[0]!.url)).message).toContain('has expired')
    expect((await lab.post('', {})).message).toContain('may keep 3')
    expect((await lab.send(`/${second.id}`, {}, { method: 'DELETE' })).outcome).toBe('204')
    expect((await lab.post(`/${second.id}/accept`, { max_cost: '1' })).outcome).toBe('409 conflict')
    await lab.post('', {})
    expect((await lab.post('', {})).message).toContain('still being built')

    await buildDeliveries(system)
    portal.wait(KEPT_MS)
    await buildDeliveries(system)
    expect(await system.db.bulkFile.count({ where: { delivery: { licenseId: lab.id } } })).toBe(0)
    expect((await lab.take({ since: taken.cursor })).posts).toBe(0)
  })
})

it('refuses an order that is malformed, not allowed, or one too many', async () => {
  const [{ lab }, plain] = [await labWith(1), await licenseLab(system)]
  const { id } = await lab.order()
  const since = (fields: object, position = 1) => cursorAt({ licenseId: lab.id, siteId: null, ...fields }, position)
  for (const [order, message] of [
    [{ since: 'yesterday' }, /^since: Pass a cursor/],
    [{ since: since({}, 99) }, /^since: Pass a cursor/],
    [{ since: since({ licenseId: plain.id }) }, /another license/],
    [{ since: since({ siteId: 'site_1' }), site: 'quay' }, /another site/],
    [{ site: 'nowhere' }, /^site: /],
    [{ max_posts: 0 }, /^max_posts: /],
    [{ max_cost: -1 }, /^max_cost: /],
    [{ license_id: plain.id }, /no such license/],
    [{ since: 'x'.repeat(5000) }, /at most 4096 bytes/],
  ] as const) {
    expect((await lab.post('', order)).message).toMatch(message)
  }
  await expect(orderDelivery(system, { license_id: plain.id })).rejects.toThrow('does not include bulk delivery')
  await expect(orderDelivery(system, { license_id: lab.id, max_cost: '1' })).rejects.toThrow('Only the customer')

  const user = (staffRole: string | null) =>
    ({
      ...system,
      caller: { kind: 'user', staffRole, memberships: staffRole ? [] : [{ customerId: 'cus_other', role: 'owner' }] },
    }) as unknown as Context
  await expect(deleteDelivery(user('viewer'), id)).rejects.toThrow('admin role')
  await expect(orderDelivery(user('viewer'), {})).rejects.toThrow('admin role')
  await expect(getDelivery(user(null), id)).rejects.toThrow('no such delivery')
  await expect(orderDelivery(user(null), { license_id: lab.id })).rejects.toThrow('no such license')
  expect([
    (await listDeliveries(user(null), {})).total,
    (await listDeliveries(user('viewer'), { search: id })).total,
  ]).toEqual([0, 1])

  await system.db.throttleCounter.updateMany({ data: { attempts: 50 } })
  expect([(await lab.post('', {})).outcome, (await lab.send('')).outcome]).toEqual(['429 rate_limited', '200'])
  await system.db.throttleCounter.updateMany({ data: { attempts: 120 } })
  expect((await lab.send('')).outcome).toBe('429 rate_limited')
})

it('verifies a download offline, and names what is wrong with one', async () => {
  const { lab } = await labWith(2)
  const { id, cursor, files } = await lab.order()
  const [signed, { name, url }] = [await lab.manifest(id), files[0]!]
  const { bytes } = await lab.send(url)
  const good = {
    'manifest.json': `\uFEFF${JSON.stringify(signed, null, 2)}\r\n`,
    [name]: bytes,
    keys: JSON.stringify(await publishedKeySet(system)),
  }
  async function verify(changes: object, partial = false) {
    const folder = mkdtempSync(join(system.config.dataDir, 'download-'))
    for (const [file, content] of Object.entries({ ...good, ...changes }))
      if (content) writeFileSync(join(folder, file), content)
    const report = await verifyFolder(folder, { publicKey: join(folder, 'keys'), partial })
    rmSync(folder, { recursive: true })
    return report.ok ? report.cursor : report.problems.map(({ code }) => code).join()
  }
  const manifest = (fields: object) => ({ 'manifest.json': JSON.stringify({ ...signed, ...fields }) })
  const [head, , signature] = signed.signature.split('.')
  const forged = { ...signed.manifest, posts: 3 }

  expect([await verify({}), await verify({ [name]: null }, true)]).toEqual([cursor, null])
  for (const [changes, code] of [
    [{ [name]: null }, 'file_missing'],
    [{ [name]: bytes.subarray(1) }, 'cut_off'],
    [{ [name]: Buffer.from(bytes).reverse() }, 'file_changed'],
    [{ '00001-posts-2.jsonl.gz': bytes }, 'file_unlisted'],
    [{ 'manifest.json': '<html>' }, 'unreadable'],
    [manifest({ manifest: forged }), 'contradiction'],
    [
      manifest({
        manifest: forged,
        signature: `${head}.${Buffer.from(JSON.stringify(forged)).toString('base64url')}.${signature}`,
      }),
      'bad_signature',
    ],
    [
      manifest({ signature: await signJson(await loadSigner(system), 'wayleave-receipt', signed.manifest) }),
      'unreadable',
    ],
  ] as const) {
    expect(await verify(changes)).toBe(code)
  }
})

it("is in a customer's export, and goes with its erasure, a few files at a time", async () => {
  const { lab } = await labWith(1)
  const { id, customer_id } = await lab.take()
  let exported = ''
  for await (const { name, content } of recordFiles(system, customer_id)) {
    if (name === 'bulk-deliveries.json') for await (const piece of content) exported += String(piece)
  }
  expect(exported).toContain(id)

  await addFiles(
    id,
    Array.from({ length: 50 }, (_, place) => place + 2),
  )
  const filesLeft = new Set()
  for await (const _ of eraseEvents(system, lab.id)) filesLeft.add(await system.db.bulkFile.count())
  expect([...filesLeft].slice(-3)).toEqual([31, 11, 0])
  const where = { licenseId: lab.id }
  const { bulkDelivery, bulkEntry, bulkCharge } = system.db
  expect([
    await bulkDelivery.count({ where }),
    await bulkEntry.count({ where }),
    await bulkCharge.count({ where }),
  ]).toEqual([0, 0, 0])
})

import {
  appendFileSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  utimesSync,
  writeFileSync,
  writeSync,
} from 'node:fs'
import path from 'node:path'
import fc from 'fast-check'
import { afterAll, expect, onTestFinished, test, vi } from 'vitest'
import { newId } from '@/lib/platform/ids'
import { checkAsyncProperty } from '@/test/properties'
import { createTestServices } from '@/test/services'
import { appendShipment, appendWithin } from '../append'
import type { LedgerEvent } from '../event'
import { toLine, toLines } from '../lines'
import { Recorder } from '../recorder'
import { SPARE_ROWS, UNBILLED_ROWS_PER_SECOND } from '../row-allowance'
import { Journal } from './journal'
import { retireFolder, segmentsIn, shipSegment, UNREADABLE_FILE } from './shipping'
import { JournalWriter } from './writer'

vi.mock('node:fs', async (original) => {
  const fs = await original<typeof import('node:fs')>()
  return { ...fs, renameSync: vi.fn(fs.renameSync), writeSync: vi.fn(fs.writeSync) }
})
function diskFull(): never {
  throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC' })
}

const services = await createTestServices()
const { pool, log, db } = services
afterAll(() => services.close())

function setUp() {
  const dataDir = mkdtempSync(path.join(services.config.dataDir, 'journal-'))
  const root = path.join(dataDir, 'journal')
  const licenseId = newId('lcn')
  const event = (fields: Partial<LedgerEvent> = {}): LedgerEvent => ({
    id: newId('evt'),
    at_ms: Date.parse('2027-03-01T23:59:59.999Z'),
    host: 'gateway',
    site_id: 'site_a',
    license_id: licenseId,
    customer_id: 'cus_a',
    key_id: `key_${licenseId}`,
    part_start_ms: Date.parse('2027-02-15T10:00:00.123Z'),
    method: 'GET',
    path: '/blog/a',
    address: '198.51.100.1',
    user_agent: 'ClaudeBot',
    crawler: 'ClaudeBot',
    crawler_class: 'ai_training',
    decision: 'licensed',
    reason: null,
    status: 200,
    bytes: 100,
    billable: true,
    ...fields,
  })
  function openJournal() {
    const journal = new Journal({ pool, log, dataDir, nodeId: newId('node') })
    onTestFinished(() => journal.close())
    return journal
  }
  /** A writer that looks as if it were in another container, and silent for a minute. */
  function silentWriter() {
    const writer = new JournalWriter(path.join(root, newId('node')))
    const owner = path.join(writer.folder, 'owner')
    writeFileSync(owner, '1 another-host')
    utimesSync(owner, new Date(Date.now() - 60_000), new Date(Date.now() - 60_000))
    return writer
  }
  /** The events, and each roll-up's idea of how many are billable. */
  async function counts() {
    const where = { licenseId }
    const sums = await Promise.all([
      db.usagePart.aggregate({ where, _sum: { requests: true } }).then(({ _sum }) => _sum.requests),
      db.trafficDay.aggregate({ where, _sum: { billableRequests: true } }).then(({ _sum }) => _sum.billableRequests),
      db.pathDay.aggregate({ where, _sum: { billableRequests: true } }).then(({ _sum }) => _sum.billableRequests),
    ])
    return [await db.event.count({ where }), ...sums.map(Number)]
  }
  return { root, licenseId, event, openJournal, silentWriter, counts }
}

test('shipping the same records again, even at the same moment, counts them once', async () => {
  const { event, counts, licenseId } = setUp()
  const records = [
    event(),
    event(),
    event({ billable: false, status: 404 }),
    { ...event({ decision: 'refused' }), requests: 9 },
  ]
  const shipment = { nodeId: 'node_a', journalId: newId('jnl'), span: [0, 4], lines: toLines(records) }
  await Promise.all([1, 2, 3].map(() => appendShipment(pool, shipment)))
  expect(await counts()).toEqual([3, 2, 2, 2])
  const days = await db.trafficDay.findMany({ where: { licenseId }, orderBy: { decision: 'asc' } })
  expect(days).toMatchObject([{ day: new Date('2027-03-01'), requests: 3n, billableBytes: 200n }, { requests: 9n }])
  expect(await db.usagePart.findFirst({ where: { licenseId } })).toMatchObject({
    partStart: new Date('2027-02-15T10:00:00.123Z'),
  })
})

test('a journal ships across segments, and leaves nothing behind when it closes', async () => {
  const { root, event, openJournal, counts } = setUp()
  const journal = openJournal()
  for (let index = 0; index < 4500; index += 1) journal.append(event())
  await journal.close()
  expect(await counts()).toEqual([4500, 4500, 4500, 4500])
  expect(readdirSync(root)).toEqual([])
})

test("a dead process's journal is shipped once: committed segments again, and without its torn last record", async () => {
  const { root, event, openJournal, silentWriter, counts } = setUp()
  const dead = silentWriter()
  dead.append(toLine(event()))
  dead.seal()
  dead.append(toLine(event()))
  appendFileSync(dead.openFile, toLine(event()).slice(0, -20))
  cpSync(dead.folder, path.join(root, 'copy'), { recursive: true, preserveTimestamps: true })

  await Promise.all([openJournal().recover(), openJournal().recover()])
  cpSync(path.join(root, 'copy'), dead.folder, { recursive: true, preserveTimestamps: true })
  await openJournal().recover()
  expect(await counts()).toEqual([2, 2, 2, 2])
  expect(readdirSync(root).filter((name) => name.startsWith(path.basename(dead.folder)))).toEqual([])
})

test("a living process's journal is left alone, and one taken for dead by mistake loses nothing", async () => {
  const { root, event, openJournal, silentWriter, counts } = setUp()
  const living = new JournalWriter(path.join(root, newId('node')))
  const frozen = silentWriter()
  for (const writer of [living, frozen]) writer.append(toLine(event()))
  await openJournal().recover()
  expect((await counts())[0]).toBe(1)

  frozen.append(toLine(event()))
  frozen.seal()
  utimesSync(path.join(frozen.folder, 'owner'), 0, 0)
  await openJournal().recover()
  expect(await counts()).toEqual([2, 2, 2, 2])
})

test('a process that was taken for dead while frozen loses nothing if it is killed as soon as it wakes', async () => {
  const { event, openJournal, silentWriter, counts } = setUp()
  const [frozen, other] = [silentWriter(), openJournal()]
  frozen.append(toLine(event()))
  await other.recover()

  const line = toLine(event())
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 16_000)
  frozen.append(line)
  clock.mockRestore()
  expect(await segmentsIn(frozen.folder)).toHaveLength(2)
  utimesSync(path.join(frozen.folder, 'owner'), 0, 0)
  await other.recover()
  expect(await counts()).toEqual([2, 2, 2, 2])
})

test('a segment that turns up while its folder is being retired is kept, and shipped', async () => {
  const { event, openJournal, silentWriter, counts } = setUp()
  const writer = silentWriter()
  const retiring = retireFolder(pool, path.basename(writer.folder), writer.folder)
  writer.append(toLine(event()))
  await retiring
  utimesSync(writer.folder, 0, 0)
  await openJournal().recover()
  expect(await counts()).toEqual([1, 1, 1, 1])
})

test('a segment that a full disk kept from being sealed is shipped all the same', async () => {
  const { event, openJournal, counts } = setUp()
  vi.mocked(renameSync).mockImplementationOnce(diskFull)
  openJournal().append(event())
  await expect.poll(counts).toEqual([1, 1, 1, 1])
})

test('writes that a full disk refuses leave no pile of empty segments', () => {
  const writer = setUp().silentWriter()
  for (let index = 0; index < 10; index += 1) {
    vi.mocked(writeSync).mockImplementationOnce(diskFull)
    expect(() => writer.append('{}')).toThrow('no space')
  }
  expect(readdirSync(writer.folder)).toEqual(['owner'])
})

test('a damaged record is set aside, and holds up no other', async () => {
  const { root, event, openJournal, silentWriter, counts } = setUp()
  const dead = silentWriter()
  const half = toLine(event()).slice(0, -30)
  for (const line of [toLine(event()), '\0\0\0\0', toLine(event()), half]) dead.append(line)
  await openJournal().recover()
  expect(await counts()).toEqual([2, 2, 2, 2])
  expect(readFileSync(path.join(root, UNREADABLE_FILE), 'utf8')).toBe(`\0\0\0\0\n${half}\n`)
})

test('a flood that nobody pays for is counted in full, but gets only so many rows', async () => {
  const { event, openJournal, counts, licenseId } = setUp()
  const journal = openJournal()
  const recorder = new Recorder(journal, 10_000)
  for (let index = 0; index < 1000; index += 1) {
    recorder.record(event({ billable: false, decision: 'refused', reason: 'rate_limited' }))
    recorder.record(event())
  }
  await recorder.close()
  await journal.close()
  expect(await counts()).toEqual([1000 + UNBILLED_ROWS_PER_SECOND + SPARE_ROWS, 1000, 1000, 1000])
  expect(await db.trafficDay.findFirst({ where: { licenseId, decision: 'refused' } })).toMatchObject({
    requests: 1000n,
  })
})

test('any text comes back from the ledger as it was given, by either way in, but for what Postgres cannot store', async () => {
  const { event, openJournal, licenseId } = setUp()
  const texts = ['\\N', '\\.', 'a\tb\r\nc\\', '{"a",NULL}', 'NULL', '', 'é😀', 'a\0b', 'a\ud800b']
  const eventsOf = () =>
    texts.map((text) =>
      event({ path: text, user_agent: text, price_path: text, rule_id: 'r', action: 'allow', tags: [text] }),
    )
  const journal = openJournal()
  for (const one of eventsOf()) journal.append(one)
  await journal.ship()
  await db.$transaction((tx) => appendWithin(tx, journal.nodeId, eventsOf()))

  const stored = texts.map((text) => text.replace(/\0|\ud800/, '\ufffd'))
  const rows = await db.event.findMany({ where: { licenseId } })
  expect(rows.map((row) => [row.path, row.userAgent, row.pricePath, ...row.tags].join('|')).sort()).toEqual(
    [...stored, ...stored].map((text) => Array(4).fill(text).join('|')).sort(),
  )
  const paths = await db.pathDay.findMany({ where: { licenseId } })
  expect(paths.map(({ path }) => path).sort()).toEqual([...new Set(stored)].sort())
})

test("a newer release's journal is kept as it is, and holds up no other", async () => {
  const { event, openJournal, silentWriter, counts } = setUp()
  const [newer, dead] = [silentWriter(), silentWriter()]
  writeFileSync(newer.openFile.replace('.v1.open', '.v2.bin'), 'unknown')
  dead.append(toLine(event()))
  await openJournal().recover()
  expect([await counts(), await segmentsIn(`${newer.folder}.left`)]).toEqual([[1, 1, 1, 1], [expect.any(String)]])
})

const STEPS = [
  'append',
  'append',
  'append',
  'tally',
  'seal',
  'tear',
  'kill',
  'take',
  'copy',
  'ship',
  'ship twice',
  'lose answer',
]

test('whatever befalls a journal, each record that it took is in the ledger exactly once', async () => {
  const steps = fc.array(fc.tuple(fc.constantFrom(...STEPS), fc.nat(99)), { minLength: 10, maxLength: 30, size: 'max' })
  const property = fc.asyncProperty(steps, async (steps) => {
    const { root, event, counts, licenseId } = setUp()
    let writer = new JournalWriter(path.join(root, 'node_0'))
    const taken: string[] = []
    let [tallied, made] = [0, 0]
    const elsewhere = () => path.join(root, `node_${++made}`)
    const shippable = async () =>
      (await Promise.all(readdirSync(root).map((name) => segmentsIn(path.join(root, name)))))
        .flat()
        .filter((file) => file !== writer.openFile)
    const ship = (file: string, through = pool) => shipSegment({ pool: through, log, root }, 'node_a', file)

    for (const [step, choice] of steps) {
      const files = await shippable()
      const file = files[choice % files.length]
      const next = event()
      if (step === 'append') {
        writer.append(toLine(next))
        taken.push(next.id)
      } else if (step === 'tally') {
        writer.append(toLine({ ...next, requests: choice }))
        tallied += choice
      } else if (step === 'tear') {
        vi.mocked(writeSync).mockImplementationOnce((descriptor, text) => writeSync(descriptor, text.slice(0, choice)))
        expect(() => writer.append(toLine(next))).toThrow('full')
      } else if (step === 'seal') writer.seal()
      else if (step === 'kill') writer = new JournalWriter(elsewhere())
      else if (step === 'copy') cpSync(writer.folder, elsewhere(), { recursive: true })
      else if (step === 'take') {
        // Taken for dead and shipped, while it lives and goes on writing.
        const left = elsewhere()
        renameSync(writer.folder, left)
        mkdirSync(writer.folder)
        if (choice % 2) for (const one of await segmentsIn(left)) await ship(one)
        writer.append(toLine(next))
        taken.push(next.id)
        writer.seal()
      } else if (file && step === 'lose answer') await ship(file, losingCommits).catch(() => {})
      else if (file) await Promise.all(step === 'ship' ? [ship(file)] : [ship(file), ship(file)])
    }
    writer = new JournalWriter(elsewhere())
    for (const file of (await shippable()).reverse()) await ship(file)

    const rows = await db.event.findMany({ where: { licenseId }, select: { id: true } })
    expect(rows.map(({ id }) => id).sort()).toEqual(taken.sort())
    expect(await counts()).toEqual(Array(4).fill(taken.length))
    const { _sum } = await db.trafficDay.aggregate({ where: { licenseId }, _sum: { requests: true } })
    expect(Number(_sum.requests)).toBe(taken.length + tallied)
    expect(readdirSync(root)).not.toContain(UNREADABLE_FILE)
  })
  await checkAsyncProperty(15, property)
})

/** Commits, and then says that it has failed. */
const losingCommits = {
  async connect() {
    const client = await pool.connect()
    const query = (text, values) =>
      text === 'COMMIT' ? client.query(text).then(() => Promise.reject(new Error('Lost'))) : client.query(text, values)
    return { query, release: () => client.release() }
  },
}

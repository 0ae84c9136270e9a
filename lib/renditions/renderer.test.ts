import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { ORDER } from '@/test/articles'
import type { Rendition } from './model'
import { Renderer, type RendererOptions } from './renderer'
import { WorkerPool } from './workers/pool'

const entry = join(import.meta.dirname, '../../test/scripted-thread.mjs')
const log = { warn() {}, error() {} }

function open(options: Partial<RendererOptions> = {}) {
  const renderer = new Renderer({ log, entry, ...options, limits: { threads: 1, ...options.limits } })
  onTestFinished(() => renderer.close())
  return (text: string, order = ORDER) => renderer.render('lab', Buffer.from(text), order) as Promise<Rendition>
}

function openPool(limits: RendererOptions['limits']) {
  const pool = new WorkerPool({ log, entry, limits })
  onTestFinished(() => pool.close())
  return { pool, run: (owner: string, text: string) => pool.run(owner, { bytes: Buffer.from(text), order: ORDER }) }
}

test('a page is converted once, however many ask, and again when its bytes or its order differ', async () => {
  const render = open()
  const together = await Promise.all([render('a'), render('a'), render('a')])
  const later = [await render('a'), await render('b'), await render('a', { ...ORDER, excerptWords: 5 })]
  expect([...together, ...later].map(({ tokens }) => tokens)).toEqual([1, 1, 1, 1, 2, 3])
})

test('the cache forgets the oldest once its bytes are used up', async () => {
  const render = open({ cacheBytes: 250_000 })
  const jobs: number[] = []
  for (const letter of 'abcca') jobs.push((await render(letter.repeat(100_000))).tokens)
  expect(jobs).toEqual([1, 2, 3, 3, 4])
})

test.each([
  ['hang', 'too-slow', { runMs: 500 }],
  ['die', 'too-complex', {}],
  ['hoard', 'too-complex', { heapMb: 16 }],
])('a thread that is made to %s is replaced, and that page is not tried again', async (page, failure, limits) => {
  const render = open({ limits })
  expect(await render(page)).toBe(failure)
  const { markPlaces: thread } = await render('a')
  expect(await render(page)).toBe(failure)
  expect(await render('b')).toMatchObject({ markPlaces: thread, tokens: 2 })
})

test('a stuck page holds up no other, and closing ends it', async () => {
  const { pool, run } = openPool({ threads: 2, runMs: 600_000 })
  const stuck = run('lab', 'hang')
  expect(await run('lab', 'a')).toMatchObject({ tokens: 1 })
  await pool.close()
  expect([await stuck, await run('lab', 'b')]).toEqual(['busy', 'busy'])
})

test("one owner's flood fills half of the queue at most, and others take turns with it", async () => {
  const { run } = openPool({ threads: 1, waitingJobs: 8 })
  const outcomes = await Promise.all([...'abcde'.split('').map((page) => run('flood', page)), run('other', 'f')])
  expect(outcomes.map((outcome) => (outcome as Rendition).tokens ?? outcome)).toEqual([1, 3, 4, 5, 'busy', 2])
})

test('the queue is bounded in bytes and in time', async () => {
  const { run } = openPool({ threads: 1, waitingBytes: 100, waitMs: 200 })
  expect(await run('lab', 'a'.repeat(51))).toBe('busy')
  void run('lab', 'hang')
  expect(await run('other', 'a')).toBe('busy')
})

test('threads that cannot start fail the request, which is logged and not remembered', async () => {
  const errors: unknown[] = []
  const render = open({
    entry: `${entry}.missing`,
    log: { ...log, error: (fault: unknown) => void errors.push(fault) },
  })
  expect([await render('a'), await render('a'), errors.length]).toEqual(['busy', 'busy', 2])
})

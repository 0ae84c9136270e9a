import { availableParallelism } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { Worker } from 'node:worker_threads'
import { systemCode } from '@/lib/platform/errors'
import type { Log } from '@/lib/platform/log'
import type { Failure, Order, Rendition } from '../model'

export interface Job {
  bytes: Uint8Array
  order: Order
}
export type Outcome = Rendition | Failure

const LIMITS = {
  /** Two at least, so that one slow page stops no other. */
  threads: Math.min(Math.max(Math.floor(availableParallelism() / 2), 2), 4),
  heapMb: 512,
  runMs: 10_000,
  waitMs: 15_000,
  idleMs: 60_000,
  /** One owner may fill half of each. */
  waitingJobs: 1000,
  waitingBytes: 100_000_000,
}

export interface PoolOptions {
  log: Pick<Log, 'warn' | 'error'>
  limits?: Partial<typeof LIMITS>
  /** The file that a thread runs. */
  entry?: string
}

/** The build puts the thread's code beside every other file of the bundle. */
const ENTRY = join(
  dirname(fileURLToPath(import.meta.url)),
  import.meta.url.endsWith('.ts') ? 'worker-from-source.mjs' : 'rendition-worker.js',
)

interface Task {
  owner: string
  job: Job
  finish(outcome: Outcome): void
  timer?: NodeJS.Timeout
}

interface Thread {
  worker: Worker
  isReady: boolean
  task: Task | null
  idleTimer?: NodeJS.Timeout
}

/** Threads are started when there is work, and ended when they are stuck or have been idle for a while. */
export class WorkerPool {
  readonly #log: PoolOptions['log']
  readonly #limits: typeof LIMITS
  readonly #entry: string
  readonly #threads = new Set<Thread>()
  /** By owner, in the order of their turns. No list is empty. */
  readonly #waiting = new Map<string, Task[]>()
  #isClosed = false

  constructor({ log, limits, entry = ENTRY }: PoolOptions) {
    this.#log = log
    this.#limits = { ...LIMITS, ...limits }
    this.#entry = entry
  }

  /** Never rejects. */
  run(owner: string, job: Job): Promise<Outcome> {
    return new Promise((finish) => {
      const task: Task = { owner, job, finish }
      const own = [...(this.#waiting.get(owner) ?? []), task]
      if (this.#isClosed || this.#isOver(own, 0.5) || this.#isOver([...this.#allWaiting(), task], 1)) {
        return finish('busy')
      }
      this.#waiting.set(owner, own)
      task.timer = setTimeout(() => this.#turnAway(task), this.#limits.waitMs)
      this.#advance()
    })
  }

  async close(): Promise<void> {
    this.#isClosed = true
    for (const task of this.#allWaiting()) this.#turnAway(task)
    await Promise.all([...this.#threads].map((thread) => this.#end(thread, 'busy')))
  }

  #allWaiting(): Task[] {
    return [...this.#waiting.values()].flat()
  }

  #isOver(tasks: Task[], share: number): boolean {
    const bytes = tasks.reduce((sum, { job }) => sum + job.bytes.length, 0)
    return tasks.length > this.#limits.waitingJobs * share || bytes > this.#limits.waitingBytes * share
  }

  #turnAway(task: Task): void {
    this.#leaveQueue(task)
    task.finish('busy')
  }

  #leaveQueue(task: Task): void {
    clearTimeout(task.timer)
    const others = this.#waiting.get(task.owner)?.filter((other) => other !== task) ?? []
    this.#waiting.delete(task.owner)
    if (others.length > 0) this.#waiting.set(task.owner, others)
  }

  #advance(): void {
    for (const thread of this.#threads) {
      const task = thread.isReady && !thread.task ? this.#nextTask() : undefined
      if (task) this.#assign(thread, task)
    }
    const starting = [...this.#threads].filter(({ isReady }) => !isReady).length
    const wanted = Math.min(this.#allWaiting().length - starting, this.#limits.threads - this.#threads.size)
    for (let count = 0; count < wanted; count += 1) this.#startThread()
  }

  /** From the owner that holds the fewest threads, and among those the one whose turn it is. */
  #nextTask(): Task | undefined {
    const held = (owner: string): number => [...this.#threads].filter(({ task }) => task?.owner === owner).length
    return [...this.#waiting].sort(([one], [other]) => held(one) - held(other))[0]?.[1][0]
  }

  #assign(thread: Thread, task: Task): void {
    this.#leaveQueue(task)
    clearTimeout(thread.idleTimer)
    thread.task = task
    task.timer = setTimeout(() => {
      this.#log.warn({ url: task.job.order.address.url.split('?')[0] }, 'a page took too long to convert')
      void this.#end(thread, 'too-slow')
    }, this.#limits.runMs)
    thread.worker.postMessage(task.job)
  }

  #startThread(): void {
    // It needs none of the process's secrets, and a heap size in NODE_OPTIONS would lift its limit.
    const resourceLimits = { maxOldGenerationSizeMb: this.#limits.heapMb }
    const worker = new Worker(this.#entry, { resourceLimits, env: {}, execArgv: [] })
    const thread: Thread = { worker, isReady: false, task: null }
    this.#threads.add(thread)
    worker.on('message', (message: Outcome | 'ready') => {
      if (!this.#threads.has(thread)) return
      if (message === 'ready') thread.isReady = true
      else this.#release(thread, message)
      thread.idleTimer = setTimeout(() => void this.#end(thread, 'busy'), this.#limits.idleMs).unref()
      this.#advance()
    })
    worker.on('error', (error) => {
      if (systemCode(error) === 'ERR_WORKER_OUT_OF_MEMORY') this.#log.warn('a page took too much memory to convert')
      else this.#log.error({ err: error }, 'a conversion thread failed')
    })
    worker.on('exit', () => {
      if (!this.#threads.has(thread)) return
      // Another would fail to start too, without end.
      if (!thread.isReady) for (const task of this.#allWaiting()) this.#turnAway(task)
      void this.#end(thread, 'too-complex')
    })
  }

  #release(thread: Thread, outcome: Outcome): void {
    clearTimeout(thread.task?.timer)
    thread.task?.finish(outcome)
    thread.task = null
  }

  async #end(thread: Thread, outcome: Failure): Promise<void> {
    this.#threads.delete(thread)
    clearTimeout(thread.idleTimer)
    this.#release(thread, outcome)
    this.#advance()
    await thread.worker.terminate()
  }
}

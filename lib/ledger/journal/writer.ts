import { closeSync, existsSync, openSync, readSync, renameSync, rmSync, writeFileSync, writeSync } from 'node:fs'
import path from 'node:path'
import { systemCode } from '@/lib/platform/errors'
import { newId } from '@/lib/platform/ids'
import { makeOwnFolder } from './folders'
import { OPEN_SUFFIX, SEALED_SUFFIX, segmentName } from './segments'

const MAX_SEGMENT_LINES = 4000
const MAX_SEGMENT_BYTES = 4 * 1024 * 1024
/** Far less than the silence after which a process is taken for dead. */
const LOOK_AGAIN_MS = 1000

interface OpenSegment {
  /** Without its suffix. */
  file: string
  descriptor: number
  lines: number
  /** Of its whole lines. */
  bytes: number
  takesMore: boolean
  /** When it was last seen under its name. */
  seenAtMs: number
}

/** After a freeze the file may have been shipped and deleted. A line added to it would die with this process. */
function isTakenAway(segment: OpenSegment): boolean {
  const nowMs = Date.now()
  if (Math.abs(nowMs - segment.seenAtMs) < LOOK_AGAIN_MS) return false
  segment.seenAtMs = nowMs
  return !existsSync(segment.file + OPEN_SUFFIX)
}

/** Appends lines to numbered segment files. A sealed segment never changes again. */
export class JournalWriter {
  readonly folder: string
  readonly #journalId = newId('jnl')
  #segment: OpenSegment | null = null
  /** Only those that got a line, so that the numbers have no gaps. */
  #segmentsUsed = 0

  constructor(folder: string) {
    this.folder = folder
    try {
      makeOwnFolder(folder)
    } catch {
      // People must be able to read from a process that starts on a full disk. `append` tries again, and throws.
    }
  }

  /** The one segment that may still grow. It may not exist yet. */
  get openFile(): string {
    return (this.#segment?.file ?? this.#nextFile()) + OPEN_SUFFIX
  }

  /** When this returns the kernel has the line, so it outlives this process. Throws if the disk refuses it. */
  append(line: string): void {
    if (this.#segment && (!this.#segment.takesMore || isTakenAway(this.#segment))) this.seal()
    this.#segment ??= this.#open()
    const segment = this.#segment
    const text = `${line}\n`
    const bytes = Buffer.byteLength(text)
    try {
      if (writeSync(segment.descriptor, text) < bytes) throw new Error('The disk is full')
    } catch (error) {
      // Part of the line may be there. Readers drop a torn line only at a segment's end.
      this.seal()
      throw error
    }
    if (segment.lines === 0) this.#segmentsUsed += 1
    segment.lines += 1
    segment.bytes += bytes
    segment.takesMore = segment.lines < MAX_SEGMENT_LINES && segment.bytes < MAX_SEGMENT_BYTES
  }

  seal(): void {
    const segment = this.#segment
    if (!segment) return
    segment.takesMore = false
    const { file } = segment
    try {
      if (segment.lines === 0) rmSync(file + OPEN_SUFFIX, { force: true })
      else renameSync(file + OPEN_SUFFIX, file + SEALED_SUFFIX)
    } catch (error) {
      // Any other failure leaves the lines where they are, and they are shipped under the open name.
      if (systemCode(error) === 'ENOENT') this.#writeAgain(segment)
    }
    this.#segment = null
    closeSync(segment.descriptor)
  }

  /**
   * Another process took this one for dead and its folder away, perhaps before the last lines were written. The
   * descriptor still reads them, so it stays open until this has worked.
   */
  #writeAgain({ file, descriptor, bytes }: OpenSegment): void {
    const lines = Buffer.alloc(bytes)
    if (readSync(descriptor, lines, 0, bytes, 0) < bytes) throw new Error('The journal could not be read back')
    makeOwnFolder(this.folder)
    // Under another name at first, or the next attempt would seal a part of them as if it were all.
    writeFileSync(`${file}-again`, lines, { mode: 0o600 })
    renameSync(`${file}-again`, file + SEALED_SUFFIX)
  }

  #nextFile(): string {
    return path.join(this.folder, segmentName(this.#journalId, this.#segmentsUsed))
  }

  #open(): OpenSegment {
    const file = this.#nextFile()
    const open = (): OpenSegment => {
      // It may exist, if a write failed and it could not be removed. Then it has no whole line.
      const descriptor = openSync(file + OPEN_SUFFIX, 'w+', 0o600)
      return { file, descriptor, lines: 0, bytes: 0, takesMore: true, seenAtMs: Date.now() }
    }
    try {
      return open()
    } catch (error) {
      if (systemCode(error) !== 'ENOENT') throw error
      makeOwnFolder(this.folder)
      return open()
    }
  }
}

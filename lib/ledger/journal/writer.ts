import { closeSync, openSync, renameSync, rmSync, writeFileSync, writeSync } from 'node:fs'
import path from 'node:path'
import { systemCode } from '@/lib/platform/errors'
import { makeOwnFolder } from './folders'

export const OPEN_SUFFIX = '.open'
export const SEALED_SUFFIX = '.jsonl'
const MAX_SEGMENT_LINES = 2000

interface OpenSegment {
  /** Without its suffix. */
  file: string
  descriptor: number
  lines: string[]
}

/** Appends lines to numbered segment files. A sealed segment never changes again. */
export class JournalWriter {
  readonly folder: string
  #segment: OpenSegment | null = null
  #segmentsMade = 0

  constructor(folder: string) {
    this.folder = folder
    try {
      makeOwnFolder(folder)
    } catch {
      // People must be able to read from a process that starts on a full disk. `append` tries again, and throws.
    }
  }

  /** The one segment that may still grow. */
  get openFile(): string | null {
    return this.#segment && this.#segment.file + OPEN_SUFFIX
  }

  /** When this returns the kernel has the line, so it outlives this process. Throws if the disk refuses it. */
  append(line: string): void {
    if (this.#segment && this.#segment.lines.length >= MAX_SEGMENT_LINES) this.seal()
    this.#segment ??= this.#open()
    const text = `${line}\n`
    try {
      if (writeSync(this.#segment.descriptor, text) < Buffer.byteLength(text)) throw new Error('The disk is full')
    } catch (error) {
      // Part of the line may be there. Readers drop a torn line only at a segment's end.
      this.seal()
      throw error
    }
    this.#segment.lines.push(text)
  }

  seal(): void {
    if (!this.#segment) return
    const { file, descriptor, lines } = this.#segment
    this.#segment = null
    closeSync(descriptor)
    if (lines.length === 0) return rmSync(file + OPEN_SUFFIX, { force: true })
    try {
      renameSync(file + OPEN_SUFFIX, file + SEALED_SUFFIX)
    } catch (error) {
      if (systemCode(error) !== 'ENOENT') throw error
      // Another process took this one for dead and its folder away, perhaps before the last lines were written.
      makeOwnFolder(this.folder)
      writeFileSync(file + SEALED_SUFFIX, lines.join(''), { mode: 0o600 })
    }
  }

  #open(): OpenSegment {
    this.#segmentsMade += 1
    const file = path.join(this.folder, String(this.#segmentsMade).padStart(10, '0'))
    try {
      return { file, descriptor: openSync(file + OPEN_SUFFIX, 'ax', 0o600), lines: [] }
    } catch (error) {
      if (systemCode(error) !== 'ENOENT') throw error
      makeOwnFolder(this.folder)
      return { file, descriptor: openSync(file + OPEN_SUFFIX, 'ax', 0o600), lines: [] }
    }
  }
}

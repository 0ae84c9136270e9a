import { FILE_LIMITS } from '../limits'
import type { OpenFile } from '../open-file'

const OVERHEAD_BYTES = 100
const MAX_CHARACTERS = 20_000

/** Remembers what one part of a file says about another, within the file's allowance of memory. */
export class Lookup {
  readonly #values = new Map<string, string>()
  readonly #file: OpenFile
  readonly #subject: string
  #isFull = false

  constructor(file: OpenFile, subject: string) {
    this.#file = file
    this.#subject = subject
  }

  get(key: string | undefined): string | undefined {
    return key === undefined ? undefined : this.#values.get(key)
  }

  set(key: string | undefined, value: string | undefined): void {
    if (!key || value === undefined || key.length + value.length > MAX_CHARACTERS) return
    const old = this.#values.get(key)
    const bytes = old === undefined ? OVERHEAD_BYTES + key.length + value.length : value.length - old.length
    if (this.#file.lookupBytes + bytes <= FILE_LIMITS.lookupBytes) {
      this.#file.lookupBytes += bytes
      this.#values.set(copied(key), copied(value))
    } else if (!this.#isFull) {
      this.#isFull = true
      this.#file.notes.push(`The file has too many ${this.#subject} to match them all to posts. Export it in parts.`)
    }
  }
}

/** A slice would keep the whole piece of the file that it came from in memory. */
function copied(text: string): string {
  return Buffer.from(text).toString()
}

import { randomUUID } from 'node:crypto'
import { type FileHandle, open, unlink } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { systemCode, WayleaveError } from '@/lib/platform/errors'
import { linesOf } from './lines'

const MEMORY_CHARACTERS = 2_000_000

/** Holds what must wait for the end of a file: a little in memory, and the rest in a temporary file. */
export class Spool<Item> {
  #lines: string[] = []
  #characters = 0
  #file: FileHandle | undefined

  get isEmpty(): boolean {
    return this.#lines.length === 0 && !this.#file
  }

  async add(item: Item): Promise<void> {
    const line = `${JSON.stringify(item)}\n`
    this.#lines.push(line)
    this.#characters += line.length
    if (this.#characters < MEMORY_CHARACTERS) return
    try {
      this.#file ??= await openNameless()
      await this.#file.appendFile(this.#lines.splice(0).join(''))
      this.#characters = 0
    } catch (cause) {
      const message = `A file this large needs room in the worker's temporary folder, which cannot be written to (${systemCode(cause)}). Free some space, or set TMPDIR.`
      throw new WayleaveError('unavailable', message, { cause })
    }
  }

  async *items(): AsyncGenerator<Item> {
    if (this.#file) {
      const text = this.#file.createReadStream({ start: 0, encoding: 'utf8', autoClose: false })
      for await (const line of linesOf(text, Number.POSITIVE_INFINITY)) yield JSON.parse(line.text) as Item
    }
    for (const line of this.#lines) yield JSON.parse(line) as Item
  }

  async close(): Promise<void> {
    await this.#file?.close()
  }
}

/** It holds paid text. Without a name nobody else can open it, and it goes with the process, however that ends. */
async function openNameless(): Promise<FileHandle> {
  const path = join(tmpdir(), `wayleave-import-${randomUUID()}`)
  const file = await open(path, 'ax+', 0o600)
  await unlink(path)
  return file
}

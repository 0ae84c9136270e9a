import { mkdir, readFile, rename, writeFile } from 'node:fs/promises'
import path from 'node:path'
import type { PublicRows } from './rows'

const FORMAT = 1

/** The sites and their policies on disk, so that a gateway that starts while Postgres is down still serves people. */
export class Snapshot {
  readonly #file: string
  readonly #draftFile: string
  #savedText = ''

  constructor(dataDir: string, nodeId: string) {
    this.#file = path.join(dataDir, 'gate', 'snapshot.json')
    this.#draftFile = `${this.#file}.${nodeId}`
  }

  /** Throws if there is none, or it is damaged. */
  async read(): Promise<PublicRows> {
    const saved = JSON.parse(await readFile(this.#file, 'utf8')) as PublicRows & { format: number }
    if (saved.format !== FORMAT) throw new Error(`The snapshot has format ${saved.format}, not ${FORMAT}`)
    return saved
  }

  async save({ install_id, publisher, sites, offers, range_lists }: PublicRows): Promise<void> {
    const text = JSON.stringify({ format: FORMAT, install_id, publisher, sites, offers, range_lists })
    if (text === this.#savedText) return
    await mkdir(path.dirname(this.#file), { recursive: true, mode: 0o700 })
    await writeFile(this.#draftFile, text, { mode: 0o600, flush: true })
    await rename(this.#draftFile, this.#file)
    this.#savedText = text
  }
}

import { Redis as Server } from 'ioredis'
import type { Place } from '../config'
import { reasonOf } from '../outage'
import { type Repeater, repeat } from '../repeat'
import { FAIL_FAST, type Login, writePlace } from './connection'

const ASK_PAUSE_MS = 250

/** One sentinel's word. Each failover has a higher epoch than the one before. */
interface View {
  master: Place
  epoch: number
}

/**
 * Keeps asking every sentinel where the master is. ioredis would ask one, on connecting, and then count on a message that
 * is sent once. That can leave it with a deposed master which still takes writes.
 */
export class Sentinels {
  /** Resolves once there is a `master`, or no sentinel has named one. */
  readonly firstRound: Promise<void>
  readonly #name: string
  readonly #onMove: (master: Place) => void
  readonly #askers: { client: Server; repeater: Repeater }[]
  /** The latest view of each, or why it has none. */
  readonly #words = new Map<Place, View | string>()
  #chosen: View | null = null
  #endFirstRound = (): void => {}

  constructor(places: Place[], login: Login, name: string, onMove: (master: Place) => void) {
    this.#name = name
    this.#onMove = onMove
    this.firstRound = new Promise((resolve) => {
      this.#endFirstRound = resolve
    })
    this.#askers = places.map((place) => {
      const client = new Server({ ...FAIL_FAST, ...place, ...login, maintNotifications: 'disabled' })
      const repeater = repeat(ASK_PAUSE_MS, async () => {
        if (client.status === 'ready') this.#hear(place, await this.#ask(client).catch(reasonOf))
      })
      let fault: string | null = null
      client.on('error', (error) => {
        fault ??= reasonOf(error)
      })
      client.on('ready', () => void repeater.runNow())
      client.on('close', () => {
        this.#hear(place, fault ?? 'it hung up')
        fault = null
      })
      return { client, repeater }
    })
  }

  /** It stays while no sentinel answers. */
  get master(): Place | null {
    return this.#chosen?.master ?? null
  }

  get faults(): string {
    const faults = [...this.#words].filter((entry): entry is [Place, string] => typeof entry[1] === 'string')
    return faults.map(([place, fault]) => `${writePlace(place)}: ${fault}`).join('; ')
  }

  close(): void {
    for (const { client, repeater } of this.#askers) {
      void repeater.stop()
      client.disconnect()
    }
  }

  async #ask(client: Server): Promise<View> {
    // The address is asked for by itself: during a failover, only that command already names the promoted replica.
    const [fields, [host, port]] = (await Promise.all([
      client.call('SENTINEL', 'MASTER', this.#name),
      client.call('SENTINEL', 'GET-MASTER-ADDR-BY-NAME', this.#name),
    ])) as [string[], [string, string]]
    return { master: { host, port: Number(port) }, epoch: Number(fields[fields.indexOf('config-epoch') + 1]) }
  }

  #hear(place: Place, word: View | string): void {
    this.#words.set(place, word)
    const views = [...this.#words.values()].filter((heard) => typeof heard !== 'string')
    const isMajority = views.length > this.#askers.length / 2
    if (!isMajority && this.#words.size < this.#askers.length) return
    this.#choose(views, isMajority)
    this.#endFirstRound()
  }

  #choose(views: View[], isMajority: boolean): void {
    const before = this.#chosen
    const isSame = ({ master }: View): boolean =>
      master.host === before?.master.host && master.port === before.master.port
    const [newest] = views.toSorted((a, b) => b.epoch - a.epoch || Number(isSame(b)) - Number(isSame(a)))
    // A few that are cut off may be behind. Only sentinels that were set up afresh all go back to an earlier epoch.
    if (!newest || (before && newest.epoch <= before.epoch && !isMajority)) return
    const hasMoved = before !== null && !isSame(newest)
    this.#chosen = newest
    if (hasMoved) this.#onMove(newest.master)
  }
}

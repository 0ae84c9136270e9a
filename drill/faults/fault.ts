import type { Wayleave } from '@/test/wayleave'
import type { Client, Outcome, Sender } from '../client'
import type { Install } from '../install'
import type { Labs } from '../market'
import type { Origin } from '../origin'
import type { Random } from '../random'

export interface Scene extends Install {
  client: Client
  labs: Labs
  origin: Origin
  originUrl: string
  random: Random
  /** The nodes that were killed, and those that were stopped gracefully. Only they may fail a connection. */
  killed: Set<Wayleave>
  stopped: Set<Wayleave>
  /** Moves the clock to where the workers close the month before. The round does so if the fault has not. */
  makeClosingDue(): void
  /** Call once the fault is in force. Begins to revoke a key, and resolves when that has worked. */
  struck(): Promise<void>
  /** Call when the fault ends, before starting what was killed. The time to recover runs from here. */
  ending(): void
  /** For what is to stay broken until the round has been checked. */
  afterRound(undo: () => void): void
}

export interface Fault {
  /** For `--only`. */
  name: string
  title: string
  /** What a licensed request may meet, besides its page or its own limit. */
  mayMeet?: { outcomes: Outcome[]; senders?: Sender[] }
  /** How many processes may each admit, unseen by the others, what was left of a limit. One, unless this says more. */
  blindProcesses?: number
  /** Redis loses its data, so buckets start full. */
  refillsBuckets?: boolean
  /** It has to be ready before the month closes, and calls `makeClosingDue` itself. */
  aimsAtClosing?: boolean
  needsSmallDisk?: boolean
  /** Before the round sends anything. */
  prepare?(scene: Scene): Promise<unknown>
  /** Strikes, and undoes what it did. Nothing else may be repaired. */
  run(scene: Scene): Promise<void>
}

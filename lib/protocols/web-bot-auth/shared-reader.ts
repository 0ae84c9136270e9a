import type { Directory } from '@/lib/gate/directory/directory'
import type { SignatureReader } from './reader'

// A gate has one cache of keys, one allowance for strangers and one record of used signatures, for all its doors.
// The portal's server opens the gate, and Next's bundles load their own modules, so this is kept on the process.

type Readers = WeakMap<Directory, () => Promise<SignatureReader>>

function readers(): Readers {
  const [slots, key] = [globalThis as Record<symbol, Readers | undefined>, Symbol.for('wayleave.signature-readers')]
  slots[key] ??= new WeakMap()
  return slots[key]
}

export function shareReader(directory: Directory, load: () => Promise<SignatureReader>): void {
  readers().set(directory, load)
}

export function readerOf(directory: Directory): Promise<SignatureReader> {
  const load = readers().get(directory)
  if (!load) throw new Error('This gate was opened without Web Bot Auth')
  return load()
}

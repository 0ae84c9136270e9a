import type { Capability } from '../wire/names'

/** A platform's `capabilities`. */
export type Listed = Readonly<Record<string, readonly { version: string }[]>>

function parentsOf(capability: Capability): string[] {
  return [capability.extends ?? []].flat()
}

/** Those that both sides list in the same version, less the extensions that are left with no parent. */
export function negotiate(offered: readonly Capability[], listed: Listed): Capability[] {
  const shared = offered.filter(
    ({ name, version }) => Object.hasOwn(listed, name) && listed[name]?.some((entry) => entry.version === version),
  )
  return withoutOrphans(shared)
}

function withoutOrphans(capabilities: Capability[]): Capability[] {
  const names = new Set(capabilities.map(({ name }) => name))
  const kept = capabilities.filter((one) => !one.extends || parentsOf(one).some((parent) => names.has(parent)))
  return kept.length === capabilities.length ? kept : withoutOrphans(kept)
}

/** An operation's own capability and its extensions. Empty if it was not negotiated. */
export function capabilitiesFor(negotiated: readonly Capability[], root: string): Capability[] {
  const own = negotiated.filter(({ name }) => name === root)
  return own.length === 0 ? [] : [...own, ...negotiated.filter((one) => parentsOf(one).includes(root))]
}

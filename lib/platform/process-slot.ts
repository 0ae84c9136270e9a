export interface ProcessSlot<Value> {
  get(): Value
  set(value: Value): void
  getOrMake(make: () => Value): Value
}

/** One value per process, shared by the portal's server and Next's bundles, which each load their own modules. */
export function processSlot<Value>(name: string): ProcessSlot<Value> {
  const slots = globalThis as Record<symbol, Value | undefined>
  const key = Symbol.for(`wayleave.${name}`)
  return {
    get() {
      const value = slots[key]
      if (value === undefined) throw new Error(`No ${name} in this process. Run the portal with "wayleave start".`)
      return value
    },
    set(value) {
      slots[key] = value
    },
    getOrMake(make) {
      slots[key] ??= make()
      return slots[key]
    },
  }
}

import fc from 'fast-check'

const SCALE = Number(process.env.PROPERTY_SCALE ?? 1)
const SEED = Number(process.env.PROPERTY_SEED ?? 1)

/** Checks a property on the same cases every time. PROPERTY_SCALE multiplies their number, and PROPERTY_SEED picks others. */
export function checkProperty<Inputs>(runs: number, property: fc.IProperty<Inputs>): void {
  fc.assert(property, { seed: SEED, numRuns: runs * SCALE })
}

export async function checkAsyncProperty<Inputs>(runs: number, property: fc.IAsyncProperty<Inputs>): Promise<void> {
  await fc.assert(property, { seed: SEED, numRuns: runs * SCALE })
}

import type { ComponentProps, ReactNode } from 'react'
import { Stat } from '@/components/ui/stat'

/** Smaller where two or four share a narrow row, since an amount is longer than a count. */
export function MoneyStat({ value, ...stat }: ComponentProps<typeof Stat>): ReactNode {
  return <Stat {...stat} value={<span className="max-xl:text-lg">{value}</span>} />
}

'use client'

import { Fragment, type ReactNode, useState } from 'react'
import { RadioGroup } from '@/components/forms/choices'
import { useIsHydrated } from '@/components/ui/use-is-hydrated'

const SOURCES = [
  { value: 'own', label: 'My own site', hint: 'Nothing changes for it until you send its traffic here.' },
  { value: 'sample', label: 'The sample site', hint: 'A few bundled pages, to try everything first.' },
]

/** Shows the fields of whichever source is chosen. */
export function SourceSwitch({
  startsWith,
  own,
  sample,
}: {
  startsWith: 'own' | 'sample'
  own: ReactNode
  sample: ReactNode
}): ReactNode {
  const [source, setSource] = useState<string>(startsWith)
  return (
    <>
      <fieldset disabled={!useIsHydrated()} className="min-w-0">
        <RadioGroup name="source" label="Content" options={SOURCES} defaultValue={startsWith} onChange={setSource} />
      </fieldset>
      <Fragment key={source}>{source === 'sample' ? sample : own}</Fragment>
    </>
  )
}

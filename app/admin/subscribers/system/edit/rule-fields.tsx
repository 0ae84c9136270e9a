'use client'

import { ArrowUp, Plus, X } from 'lucide-react'
import { type ReactNode, useRef, useState } from 'react'
import { FieldRow, SelectField, TextAreaField } from '@/components/forms/fields'
import { Button } from '@/components/ui/button'
import type { Option } from '@/components/ui/select'
import { useIsHydrated } from '@/components/ui/use-is-hydrated'
import type { Settings } from '@/lib/subscribers/settings'

const BLANK = { values: [], plan: '' }

function focusOnArrival(input: HTMLTextAreaElement | null): void {
  input?.focus()
}

export function RuleFields({
  rules = [BLANK],
  plans,
}: {
  rules?: Settings['rules'] | undefined
  plans: Option[]
}): ReactNode {
  const [rows, setRows] = useState(rules.map((rule, key) => ({ ...rule, key })))
  const nextKey = useRef(rules.length)
  const addButton = useRef<HTMLButtonElement>(null)
  const isHydrated = useIsHydrated()

  function rearrange(next: typeof rows): void {
    setRows(next)
    addButton.current?.focus()
  }
  return (
    <fieldset className="flex min-w-0 flex-col gap-3">
      <legend className="font-medium">Rules</legend>
      <p className="text-[0.8125rem] leading-snug text-muted">
        One value to a line, in any letter case; * is any value but an empty one, false and 0. The first rule that
        matches gives the plan, so put the highest tier first. The license is free here, whatever the plan’s price.
      </p>
      {rows.map((row, place) => (
        <div key={row.key} className="grid grid-cols-[minmax(0,1fr)_auto] items-start gap-2">
          <FieldRow>
            <TextAreaField
              name={`rules.${place}.values`}
              label={`Values ${place + 1}`}
              mono
              rows={2}
              defaultValue={row.values.join('\n')}
              ref={row.key >= rules.length ? focusOnArrival : undefined}
            />
            <SelectField
              name={`rules.${place}.plan`}
              label={`Plan ${place + 1}`}
              options={[{ value: '', label: 'Choose a plan' }, ...plans]}
              defaultValue={row.plan}
            />
          </FieldRow>
          <div className="mt-7 flex max-sm:flex-col">
            <Button
              variant="ghost"
              size="icon"
              aria-label={`Move rule ${place + 1} up`}
              disabled={!isHydrated || place === 0}
              onClick={() => rearrange(rows.toSpliced(place, 1).toSpliced(place - 1, 0, row))}
            >
              <ArrowUp />
            </Button>
            <Button
              variant="ghost"
              size="icon"
              aria-label={`Remove rule ${place + 1}`}
              disabled={!isHydrated || rows.length === 1}
              onClick={() => rearrange(rows.toSpliced(place, 1))}
            >
              <X />
            </Button>
          </div>
        </div>
      ))}
      <Button
        ref={addButton}
        size="sm"
        className="self-start"
        disabled={!isHydrated}
        onClick={() => setRows([...rows, { ...BLANK, key: nextKey.current++ }])}
      >
        <Plus />
        Add a rule
      </Button>
    </fieldset>
  )
}

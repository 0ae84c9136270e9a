'use client'

import { Plus, X } from 'lucide-react'
import { type ReactNode, useRef, useState } from 'react'
import { FieldRow, TextField } from '@/components/forms/fields'
import { Button } from '@/components/ui/button'
import { useIsHydrated } from '@/components/ui/use-is-hydrated'
import type { Price } from '@/lib/pricing/price'

function focusOnArrival(input: HTMLInputElement | null): void {
  input?.focus()
}

/** A row's fields are named by its key, so an error stays with its row when another is removed. */
export function PathPriceFields({ paths }: { paths: Price['paths'] }): ReactNode {
  const [rows, setRows] = useState(paths.map((price, key) => ({ ...price, key })))
  const nextKey = useRef(paths.length)
  const addButton = useRef<HTMLButtonElement>(null)
  const isHydrated = useIsHydrated()

  function remove(key: number): void {
    setRows(rows.filter((row) => row.key !== key))
    addButton.current?.focus()
  }
  return (
    <fieldset className="flex min-w-0 flex-col gap-3">
      <legend className="font-medium">Prices by path</legend>
      <p className="text-[0.8125rem] leading-snug text-muted">
        Each replaces the price per request for its paths. Where several match, the longest pattern counts.
      </p>
      {rows.map(({ key, path, per_request }, place) => (
        <div key={key} className="grid grid-cols-[minmax(0,1fr)_auto] items-start gap-2">
          <input type="hidden" name="path_price_rows" value={key} />
          <FieldRow>
            <TextField
              name={`price.paths.${key}.path`}
              label={`Path ${place + 1}`}
              mono
              placeholder="/research/"
              defaultValue={path}
              ref={key >= paths.length ? focusOnArrival : undefined}
            />
            <TextField
              name={`price.paths.${key}.per_request`}
              label={`Price per request ${place + 1}`}
              inputMode="decimal"
              defaultValue={per_request}
            />
          </FieldRow>
          <Button
            variant="ghost"
            size="icon"
            className="mt-7"
            aria-label={`Remove path ${place + 1}`}
            disabled={!isHydrated}
            onClick={() => remove(key)}
          >
            <X />
          </Button>
        </div>
      ))}
      <Button
        ref={addButton}
        size="sm"
        className="self-start"
        disabled={!isHydrated}
        onClick={() => setRows([...rows, { key: nextKey.current++, path: '', per_request: '' }])}
      >
        <Plus />
        Add a price by path
      </Button>
    </fieldset>
  )
}

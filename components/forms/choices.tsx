'use client'

import type { ComponentProps, ReactNode } from 'react'
import { type FieldProps, useField } from './fields'

const BOX = 'mt-0.5 size-4 shrink-0 accent-accent'

export interface Choice {
  value: string
  label: string
  hint?: string
}

type CheckboxProps = { name: string; label: ReactNode; hint?: ReactNode } & ComponentProps<'input'>

export function CheckboxField({ name, label, hint, ...input }: CheckboxProps): ReactNode {
  const { wrapper, control, notes } = useField(name, hint)
  return (
    <div {...wrapper} className="flex gap-2.5">
      <input type="checkbox" className={BOX} {...input} {...control} />
      <div className="min-w-0 *:last:mt-0.5">
        <label htmlFor={control.id} className="font-medium">
          {label}
        </label>
        {notes}
      </div>
    </div>
  )
}

interface GroupProps extends Omit<FieldProps, 'optional'> {
  options: Choice[]
  /** Called with the value of the box that changed. */
  onChange?: (value: string) => void
}

export function RadioGroup({ defaultValue, ...group }: GroupProps & { defaultValue?: string }): ReactNode {
  return <ChoiceGroup type="radio" chosen={defaultValue === undefined ? [] : [defaultValue]} {...group} />
}

export function CheckboxGroup({ defaultValue = [], ...group }: GroupProps & { defaultValue?: string[] }): ReactNode {
  return <ChoiceGroup type="checkbox" chosen={defaultValue} {...group} />
}

function ChoiceGroup({
  type,
  chosen,
  name,
  label,
  hint,
  options,
  onChange,
}: GroupProps & { type: 'radio' | 'checkbox'; chosen: string[] }): ReactNode {
  const { wrapper, control, notes } = useField(name, hint)
  return (
    <fieldset {...wrapper} aria-describedby={control['aria-describedby']} className="@container min-w-0">
      <legend className="mb-1.5 font-medium">{label}</legend>
      <div className={`grid grid-cols-1 gap-2 ${options.length === 3 ? '@2xl:grid-cols-3' : '@md:grid-cols-2'}`}>
        {options.map((option, index) => (
          <div
            key={option.value}
            className="relative flex gap-2.5 rounded-md border border-line-strong px-3 py-2.5 hover:border-control has-checked:border-accent has-checked:bg-accent-soft/50"
          >
            <input
              id={`${control.id}-${index}`}
              type={type}
              name={name}
              value={option.value}
              defaultChecked={chosen.includes(option.value)}
              aria-describedby={option.hint && `${control.id}-${index}-hint`}
              onChange={() => onChange?.(option.value)}
              className={`${BOX} relative z-1`}
            />
            <div className="min-w-0">
              <label
                htmlFor={`${control.id}-${index}`}
                className="cursor-pointer font-medium after:absolute after:inset-0"
              >
                {option.label}
              </label>
              {option.hint && (
                <p id={`${control.id}-${index}-hint`} className="mt-0.5 text-[0.8125rem] leading-snug text-muted">
                  {option.hint}
                </p>
              )}
            </div>
          </div>
        ))}
      </div>
      {notes}
    </fieldset>
  )
}

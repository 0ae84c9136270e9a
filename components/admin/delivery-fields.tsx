import type { ReactNode } from 'react'
import { CheckboxField, RadioGroup } from '@/components/forms/choices'
import { FieldRow, TextAreaField, TextField } from '@/components/forms/fields'
import { type DeliveryTerms, MAX_EXCERPT_WORDS } from '@/lib/licensing/delivery-terms'

const COUNTED_ON = [
  { value: 'delivery', label: 'On delivery', hint: 'Only what your site has delivered counts.' },
  {
    value: 'admission',
    label: 'On admission',
    hint: 'A request may count once it is let in, whatever your site answers. Forward auth serves only such licenses.',
  },
]

export function DeliveryFields({ offer: { delivery } }: { offer: { delivery: DeliveryTerms } }): ReactNode {
  return (
    <>
      <FieldRow>
        <TextAreaField
          name="delivery.excerpt_paths"
          label="Excerpt paths"
          optional
          mono
          defaultValue={delivery.excerpt_paths.join('\n')}
          hint="Only the opening of these pages is given. Where an allowed path matches too, the longer one counts."
        />
        <TextField
          name="delivery.excerpt_words"
          label="Words in an excerpt"
          inputMode="numeric"
          defaultValue={delivery.excerpt_words}
          hint={`Up to ${MAX_EXCERPT_WORDS}, and never more than half of the page.`}
        />
      </FieldRow>
      <CheckboxField
        name="delivery.watermark"
        label="Watermark Markdown and text"
        defaultChecked={delivery.watermark}
        hint="An invisible mark tells you whose copy a text was. The terms say so."
      />
      <CheckboxField
        name="delivery.bulk"
        label="Allow bulk delivery"
        defaultChecked={delivery.bulk}
        hint="A lab can download all the catalog’s posts that the plan covers. Each counts as one request."
      />
      <CheckboxField
        name="delivery.ask_first"
        label="Each request must accept its price"
        defaultChecked={delivery.ask_first}
        hint="Pay per crawl, for a plan priced by the request alone. Without this, each lab chooses."
      />
      <RadioGroup
        name="delivery.counted_on"
        label="A request counts"
        options={COUNTED_ON}
        defaultValue={delivery.counted_on}
      />
    </>
  )
}

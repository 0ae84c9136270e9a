import type { ReactNode } from 'react'
import { TextAreaField, TextField } from '@/components/forms/fields'
import { readText } from '@/components/forms/read'
import { Description } from '@/components/ui/description-list'

/** Who a party is on an invoice. */
export interface Identity {
  legal_name: string
  address: string
  tax_id: string
}

interface IdentityProps {
  identity: Identity
  /** Stands on invoices while there is no legal name. */
  name: string
}

export function IdentityFields({ identity, name }: IdentityProps): ReactNode {
  return (
    <>
      <TextField name="legal_name" label="Legal name" optional defaultValue={identity.legal_name} placeholder={name} />
      <TextAreaField name="address" label="Address" optional rows={4} defaultValue={identity.address} />
      <TextField name="tax_id" label="Tax id" optional defaultValue={identity.tax_id} hint="Such as a VAT number." />
    </>
  )
}

export function readIdentity(data: FormData): Identity {
  return {
    legal_name: readText(data, 'legal_name'),
    address: readText(data, 'address'),
    tax_id: readText(data, 'tax_id'),
  }
}

/** Rows for a `DescriptionList`. */
export function IdentityFacts({ identity, name }: IdentityProps): ReactNode {
  return (
    <>
      <Description term="Legal name">{identity.legal_name || name}</Description>
      <Description term="Address">
        <TextOrUnset text={identity.address} />
      </Description>
      <Description term="Tax id">
        <TextOrUnset text={identity.tax_id} />
      </Description>
    </>
  )
}

export function TextOrUnset({ text }: { text: string }): ReactNode {
  return <span className={text ? 'whitespace-pre-line' : 'text-muted'}>{text || 'Not set'}</span>
}

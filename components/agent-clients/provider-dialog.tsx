import { Plus } from 'lucide-react'
import type { ReactNode } from 'react'
import { CheckboxField, CheckboxGroup } from '@/components/forms/choices'
import { TextField } from '@/components/forms/fields'
import { FormDialog } from '@/components/forms/form-dialog'
import {
  CHAINABLE_SCOPES,
  type IdentityProviderView,
  identityProviderInput,
} from '@/lib/identity/agents/chaining/providers'
import { addProviderAction, updateProviderAction } from './provider-actions'
import { scopeChoices } from './words'

const DEFAULTS = identityProviderInput.omit({ name: true, issuer: true }).parse({})

export function AddProviderDialog(): ReactNode {
  return (
    <FormDialog
      trigger={
        <>
          <Plus />
          Add provider
        </>
      }
      variant="primary"
      wide
      title="Add an identity provider"
      description="On its word, an agent is linked to a reader with no consent page. List only one that asks its users first."
      action={addProviderAction}
      submit="List provider"
    >
      <ProviderFields />
    </FormDialog>
  )
}

export function EditProviderDialog({ provider }: { provider: IdentityProviderView }): ReactNode {
  return (
    <FormDialog
      trigger="Edit"
      triggerLabel={`Edit ${provider.name}`}
      size="sm"
      wide
      title={`Edit ${provider.name}`}
      description="A change holds from each agent’s next token."
      action={updateProviderAction.bind(null, provider.id)}
      submit="Save provider"
    >
      <ProviderFields provider={provider} />
    </FormDialog>
  )
}

function ProviderFields({ provider }: { provider?: IdentityProviderView }): ReactNode {
  const values = provider ?? DEFAULTS
  return (
    <>
      <TextField name="name" label="Name" defaultValue={provider?.name} />
      {!provider && (
        <TextField
          name="issuer"
          label="Issuer"
          mono
          placeholder="https://login.example"
          hint="Exactly as in its metadata, with or without a final slash. It cannot be changed later."
        />
      )}
      <TextField
        name="required_claims"
        label="Required claims"
        optional
        mono
        defaultValue={values.required_claims.join(' ')}
        hint="With spaces between them. A newcomer always needs email."
      />
      <CheckboxField
        name="trust_verified_email"
        label="Trust it to verify addresses"
        defaultChecked={values.trust_verified_email}
        hint="Otherwise a newcomer’s first sign-in by mail ends the chained link, and they link the agent again in person."
      />
      <CheckboxGroup
        name="scopes"
        label="Scopes that chaining may grant"
        options={scopeChoices(CHAINABLE_SCOPES)}
        defaultValue={values.scopes}
      />
    </>
  )
}

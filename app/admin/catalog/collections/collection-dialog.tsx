import { Pencil, Plus } from 'lucide-react'
import type { ReactNode } from 'react'
import { SlugField } from '@/components/admin/slug-field'
import { CheckboxGroup } from '@/components/forms/choices'
import { FieldRow, TextAreaField, TextField } from '@/components/forms/fields'
import { FormDialog } from '@/components/forms/form-dialog'
import type { CollectionView } from '@/lib/catalog/collections/schemas'
import { loadShelf } from '@/lib/catalog/shelf'
import type { Context } from '@/lib/platform/context'
import { saveCollectionAction } from './actions'

/** Without a collection, it makes one. */
export async function CollectionDialog({
  context,
  collection,
}: {
  context: Context
  collection?: CollectionView
}): Promise<ReactNode> {
  const rule = collection?.rule
  const sites = (await loadShelf(context)).sites.map(({ slug, name }) => ({ value: slug, label: name }))
  const title = collection ? 'Edit collection' : 'New collection'
  return (
    <FormDialog
      trigger={
        <>
          {collection ? <Pencil /> : <Plus />}
          {title}
        </>
      }
      variant={collection ? 'secondary' : 'primary'}
      title={title}
      description="Its name and description are public. It holds the posts that you pick, and any that meet every part of the rule that you fill in."
      action={saveCollectionAction.bind(null, collection?.slug ?? null)}
      submit={collection ? 'Save collection' : 'Make collection'}
    >
      <TextField name="name" label="Name" defaultValue={collection?.name} />
      {!collection && <SlugField />}
      <TextAreaField name="description" label="Description" optional rows={2} defaultValue={collection?.description} />
      {(sites.length > 1 || Boolean(rule?.sites.length)) && (
        <CheckboxGroup
          name="rule.sites"
          label="Sites"
          options={sites}
          defaultValue={rule?.sites}
          hint="With none ticked, the rest of the rule holds on every site."
        />
      )}
      <FieldRow>
        <TextAreaField
          name="rule.paths"
          label="Paths"
          optional
          rows={2}
          defaultValue={rule?.paths.join('\n')}
          hint="One a line, such as /blog/."
        />
        <TextAreaField
          name="rule.categories"
          label="Categories"
          optional
          rows={2}
          defaultValue={rule?.categories.join('\n')}
          hint="One a line. Any one will do."
        />
      </FieldRow>
      <FieldRow>
        <TextField name="rule.from" label="Published from" type="date" optional defaultValue={rule?.from ?? ''} />
        <TextField name="rule.to" label="Up to (UTC)" type="date" optional defaultValue={rule?.to ?? ''} />
      </FieldRow>
    </FormDialog>
  )
}

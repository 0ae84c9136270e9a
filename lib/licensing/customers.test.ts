import { expect, test } from 'vitest'
import { newMarket } from '@/test/market'
import { createCustomer, listCustomers, updateCustomer } from './customers'
import { grantLicense } from './license-grants'

test('paging meets every row once, though rows are added meanwhile', async () => {
  const { admin } = await newMarket()
  const add = (name: string) => createCustomer(admin, { name, email: 'ops@lab.example' })
  const ids = (await Promise.all(['A', 'B', 'C', 'D'].map(add))).map(({ id }) => id)

  const first = await listCustomers(admin, { limit: '2', search: '' })
  await add('E')
  const second = await listCustomers(admin, { limit: 2, cursor: first.next_cursor })
  expect([...first.data, ...second.data].map(({ id }) => id)).toEqual(ids.sort().reverse())
  expect([first.total, second.total, second.next_cursor]).toEqual([4, 5, null])

  for (const bad of [{ limit: 201 }, { limit: 'ten' }, { cursor: '%%%' }, { serch: 'A' }]) {
    await expect(listCustomers(admin, bad)).rejects.toMatchObject({
      fields: { [Object.keys(bad)[0]!]: expect.any(String) },
    })
  }
})

test('a search takes its text as text', async () => {
  const { admin } = await newMarket()
  for (const name of ['100% Labs', "O'Neil \\ Co", 'Plain'])
    await createCustomer(admin, { name, email: 'ops@lab.example' })
  const found = async (search: string) => (await listCustomers(admin, { search })).data.map(({ name }) => name)
  expect(await found('%')).toEqual(['100% Labs'])
  expect(await found("o'neil \\")).toEqual(["O'Neil \\ Co"])
  expect(await found('Pl_in')).toEqual([])
})

test("a lab's owner can change its details, and a mere member cannot", async () => {
  const { newLab } = await newMarket()
  const lab = await newLab()
  await expect(updateCustomer(lab.member, lab.id, { name: 'Renamed' })).rejects.toMatchObject({ code: 'forbidden' })
  expect(await updateCustomer(lab.owner, lab.id, { name: 'Renamed' })).toMatchObject({
    name: 'Renamed',
    email: lab.email,
  })
})

test('a notice to a customer that nobody can sign in to says how to get in', async () => {
  const { admin, licensedLab, mails } = await newMarket()
  const joined = await licensedLab()
  const { id, email } = await createCustomer(admin, { name: 'Added Lab', email: 'ops@added.example' })
  await grantLicense(admin, { customer_id: id, plan: joined.license.plan })
  expect((await mails(email))[0]?.body).toContain('Ask the publisher for an invitation')
  expect((await mails(joined.email))[0]?.body).not.toContain('invitation')
})

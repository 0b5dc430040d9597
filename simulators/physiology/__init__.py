"""The one physiology that sound, chest motion and oxygen all follow from."""
